"""Work out from a log's headings which places a patient passes, and which of them is the operating room.

A place is a stage of the patient's way: holding, the operating room or recovery. A log has a column for its duration,
or two timestamps that bound it. The time from leaving one place to entering the next is a transfer, and no stage.
"""

import re
from itertools import pairwise, takewhile
from typing import NamedTuple

from nwfs_lab.hospital.records.parsing.place_words import PlaceMeaning, meanings_of, names_a_moment
from nwfs_lab.support import unknown
from nwfs_lab.tables import key, without_unit, words_of

_OF_CASE = "(surgery|case|op|or|service|procedure|operation)?"
# These match a heading's words without their spaces. For days, as in "surgerydate" and "dateofsurgery":
_DAY = re.compile(f"{_OF_CASE}(day|date|tag|datum|jour|fecha|dia|data|日期|日付)(of)?{_OF_CASE}")
# For rooms, as in "orsuite" and "theatreno":
_ROOM = re.compile(r"(or|op|operating)?(room|suite|theat(re|er)|saal|salle|sala|quirofano)(id|no|nr|number|name)?")
# For the names of cases, as in "caseid" and "mrn":
_CASE = re.compile(
    r"(case|patient|pat|encounter|visit|log|fall|op)?(id|no|nr|number|nummer)|case|patient|encounter|visit|mrn|csn"
)
# The kind of a stage that is given as a duration, by the kind of place that its heading names.
_KIND_OF_DURATION: dict[str | None, str] = {
    "holding": "holding",
    "preparation": "holding",
    "room": "room",
    "surgery": "room",
    "recovery": "recovery",
}


class Place(NamedTuple):
    """A stage, with the positions in --stages of the two timestamps that bound it, or twice that of its duration."""

    name: str
    enter: int
    leave: int


def are_moments(headings: list[str]) -> bool:
    """Return whether there are several headings, which all speak of entering and leaving, or starting and ending."""
    return len(headings) > 1 and all(names_a_moment(without_unit(heading)[0]) for heading in headings)


def are_places(headings: list[str]) -> bool:
    """Return whether the headings all name places, such as "Holding" and "PACU", and not all speak of moments."""
    return all(meaning.kind for meaning in meanings_of(headings)) and not are_moments(headings)


def heads_days(heading: str) -> bool:
    """Return whether a heading says that its column holds the cases' days."""
    return bool(_DAY.fullmatch("".join(words_of(heading))))


def heads_rooms(heading: str) -> bool:
    """Return whether a heading says that its column holds the cases' rooms."""
    return bool(_ROOM.fullmatch("".join(words_of(heading))))


def heads_cases(heading: str) -> bool:
    """Return whether a heading says that its column names the cases or their patients."""
    return bool(_CASE.fullmatch("".join(words_of(heading))))


def places_between(headings: list[str], transfers: list[str] | None) -> list[Place]:
    """Return the places that the timestamps with these headings bound.

    Each pair of neighbours bounds one, unless the first leaves a place and the second enters another. The first and the
    last pair always do. `transfers` overrules the headings: it names the timestamps at which a transfer begins.
    """
    inner = {key(heading): heading for heading in headings[1:-2]}
    for name in transfers or ():
        if key(name) not in inner:
            raise unknown("start of a transfer", name, [*inner.values(), "none"])
    meanings = meanings_of(headings)
    in_room = _in_room_after(meanings)
    places: list[Place] = []
    for position, (first, second) in enumerate(pairwise(headings)):
        if transfers is None:
            # Between "Prep End" and "Incision" nobody is on the way, if the room is left only later.
            stays = in_room[position] and any(later.leaves_room for later in meanings[position + 1 :])
            is_transfer = meanings[position].leaves and meanings[position + 1].enters and not stays
        else:
            is_transfer = key(first) in map(key, transfers)
        if not (is_transfer and 0 < position < len(headings) - 2):
            places.append(Place(f"{first} to {second}", position, position + 1))
    return places


def _in_room_after(meanings: list[PlaceMeaning]) -> list[bool]:
    """Return, for each timestamp, whether the patient has entered the operating room and not yet left it."""
    in_room, inside = [], False
    for position, meaning in enumerate(meanings):
        ahead = takewhile(lambda later: not later.enters_room and later.kind != "recovery", meanings[position + 1 :])
        is_left_later = any(later.leaves_room for later in ahead)
        if meaning.enters_room:
            inside = True
        elif meaning.leaves_room or meaning.kind == "preparation":
            inside = inside and is_left_later  # of several such timestamps, only the last ends the time in the room
        elif meaning.kind in ("holding", "recovery", "suite"):
            inside = False
        in_room.append(inside)
    return in_room


def kinds_of(places: list[Place], headings: list[str]) -> list[str | None]:
    """Return the kind of each place: "holding", "room", "recovery", or None where the headings do not say."""
    meanings = meanings_of(headings)
    if all(place.enter == place.leave for place in places):
        return [_KIND_OF_DURATION.get(meanings[place.enter].kind) for place in places]
    in_room = _in_room_after(meanings)
    return [_kind_after(place.enter, meanings, in_room) for place in places]


def _kind_after(position: int, meanings: list[PlaceMeaning], in_room: list[bool]) -> str | None:
    """Return the kind of place in which the patient is from this timestamp to the next, or None if that is unclear."""
    meaning, following = meanings[position : position + 2]
    so_far = meanings[: position + 1]
    if in_room[position]:
        return "room"
    if any(in_room[position:]) and not any(in_room[:position]):
        return "holding"
    if meaning.kind == "surgery" and not meaning.leaves:
        return "room"
    if following.enters_room and meaning.kind != "recovery":
        return "holding"
    if any(in_room[:position]) or any(earlier.kind == "recovery" or earlier.leaves_room for earlier in so_far):
        return "recovery"
    if following.kind == "recovery":
        # From holding to recovery with no timestamp between, the stage has the operation in it.
        operated = any(earlier.kind == "surgery" for earlier in so_far)
        return "recovery" if operated or (meaning.leaves and meaning.kind is None) else None
    return "holding" if meaning.kind in ("holding", "preparation") else None


def theatre_of(places: list[Place], kinds: list[str | None], named: object, loads: list[float]) -> int:
    """Return the position of the place that is the operating room.

    It is the one `named`, by its name or its number from 1. Else it is one that the headings show to be the room, or
    leave open. Among several it is the middle of three places, or else the one with the highest of the `loads`.
    """
    if named is not None:
        for position, place in enumerate(places):
            if key(str(named)) in (key(place.name), key(without_unit(place.name)[0]), str(position + 1)):
                return position
        raise unknown("stage", named, [place.name for place in places])
    rooms = [position for position, kind in enumerate(kinds) if kind == "room"]
    unclear = [position for position, kind in enumerate(kinds) if kind is None]
    candidates = rooms or unclear or list(range(len(places)))
    if len(places) == 3 and 1 in candidates:
        return 1
    return max(candidates, key=loads.__getitem__)
