"""What a log's headings say of its places: which is the operating room, and where a patient is between two."""

import re
from itertools import pairwise
from typing import NamedTuple

from nwfs_lab.support import unknown
from nwfs_lab.tables import key, without_unit, words_of

_IN = (
    "in|into|start(ed)?|begin|began|enter(ed)?|entry|arriv(e|ed|al|ee)|admit(ted)?|admission|from|incision|"
    r"ein|an|von|\w*beginn|\w*eintritt|ankunft|schnitt|entree|debut|entrada|inicio|ingreso|ingresso|inizio|"
    ".*(入|开始|開始).*"
)
_OUT = (
    "out|end(ed)?|stop|finish(ed)?|leave|left|exit|depart(ure|ed)?|discharged?|until|clos(e|ure)|"
    r"aus|ab|bis|\w*ende|\w*austritt|naht|sortie|fin|salida|saida|fim|uscita|fine|uit|.*(出|退|结束|終了).*"
)
_KINDS = {
    "holding": r"hold(ing)?|pre|preop|preoperative|prep|check|checkin|admission|ward|bay|wait(ing)?|schleuse|"
    r"vorbereitung|accueil|preoperatorio|.*(术前|等候).*",
    "recovery": r"pacu|recovery|rec|recov|post|postop|icu|phase|awr|aufwach\w*|sspi|reveil|urpa|recuperac\w+|"
    r"verkoever\w*|.*(恢复|复苏|回復).*",
    "room": r"or|ot|op|ok|theat(re|er)|room|wheels|operating|saal\w*|salle|bloc|quirofano|sala|.*(手术室|手術室).*",
    "surgery": r"surgery|surgical|surg|operation|procedure|intraop|incision|schnitt|chirurgie|cirugia|.*(手术|手術).*",
}
_GLUED = re.compile(r"(?:(?<=^or)|(?<=pacu|hold)|(?<=^pre)|(?<=preop))(?=in$|out$)")  # as in ORIN and PACUOUT
_OF_CASE = "(surgery|case|op|or|service|procedure|operation)?"
_DAY = re.compile(f"{_OF_CASE}(day|date|tag|datum|jour|fecha|dia|data|日期|日付)(of)?{_OF_CASE}")
_ROOM = re.compile(r"(or|op|operating)?(room|suite|theat(re|er)|saal|salle|sala|quirofano)(id|no|nr|number|name)?")
_CASE = re.compile(
    r"(case|patient|pat|encounter|visit|log|fall|op)?(id|no|nr|number|nummer)|case|patient|encounter|visit|mrn|csn"
)


class Place(NamedTuple):
    """A stage, by the positions in --stages of the timestamps that bound it, or twice that of its duration."""

    name: str
    enter: int
    leave: int


def _has(pattern: str, heading: str) -> bool:
    words = [part for word in words_of(heading) for part in _GLUED.split(word)]
    return any(re.fullmatch(pattern, word) for word in words)


def _kind(heading: str) -> str | None:
    return next((kind for kind, pattern in _KINDS.items() if _has(pattern, heading)), None)


def _enters(heading: str) -> bool:
    return _has(_IN, heading) and not _has(_OUT, heading)


def _leaves(heading: str) -> bool:
    return _has(_OUT, heading) and not _has("in|into", heading)


def are_moments(headings: list[str]) -> bool:
    """Whether they speak of entering and leaving, or starting and ending."""
    return len(headings) > 1 and all(_has(f"{_IN}|{_OUT}", without_unit(heading)[0]) for heading in headings)


def are_places(headings: list[str]) -> bool:
    return all(map(_kind, headings)) and not are_moments(headings)


def heads_days(heading: str) -> bool:
    return bool(_DAY.fullmatch("".join(words_of(heading))))


def heads_rooms(heading: str) -> bool:
    return bool(_ROOM.fullmatch("".join(words_of(heading))))


def heads_cases(heading: str) -> bool:
    return bool(_CASE.fullmatch("".join(words_of(heading))))


def places_between(headings: list[str], transfers: list[str] | None) -> list[Place]:
    """Each pair of neighbouring timestamps bounds a place, unless the first leaves one and the second enters another.

    `transfers` overrules the headings: it names the timestamps at which a transfer begins.
    """
    inner = {key(heading): heading for heading in headings[1:-2]}
    for name in transfers or ():
        if key(name) not in inner:
            raise unknown("start of a transfer", name, [*inner.values(), "none"])
    places: list[Place] = []
    for at, (first, second) in enumerate(pairwise(headings)):
        told = _leaves(first) and _enters(second) if transfers is None else key(first) in map(key, transfers)
        if not (told and 0 < at < len(headings) - 2):
            places.append(Place(f"{first} to {second}", at, at + 1))
    return places


def kinds_of(places: list[Place], headings: list[str]) -> list[str | None]:
    """For each place: holding, room, recovery, or None where its headings do not say."""
    kinds: list[str | None] = []
    inside = False
    for place in places:
        first, second = headings[place.enter], headings[place.leave]
        own, following = _kind(first), _kind(second)
        if place.enter == place.leave:
            kinds.append("room" if own == "surgery" else own)
            continue
        inside = _enters(first) if own == "room" else inside and own not in ("holding", "recovery")
        if inside or (own == "surgery" and not _leaves(first)):
            kinds.append("room")
        elif following == "room" and _enters(second):
            kinds.append("holding")
        elif own == "room" or "recovery" in (own, following):
            kinds.append("recovery")
        else:
            kinds.append("holding" if own == "holding" else None)
    return kinds


def theatre_of(places: list[Place], kinds: list[str | None], named: object, loads: list[float]) -> int:
    """The operating room: as named, else as the headings say, else the middle of three, else the busiest."""
    if named is not None:
        for at, place in enumerate(places):
            if key(str(named)) in (key(place.name), key(without_unit(place.name)[0]), str(at + 1)):
                return at
        raise unknown("stage", named, [place.name for place in places])
    rooms = [at for at, kind in enumerate(kinds) if kind == "room"]
    candidates = rooms or [at for at, kind in enumerate(kinds) if kind is None] or list(range(len(places)))
    return 1 if len(places) == 3 and 1 in candidates else max(candidates, key=loads.__getitem__)
