"""Recognise a room or a surgeon that a file spells in several ways. Each is known by its first spelling.

A name's key is the form that all its spellings have in common.
"""

import re
from functools import lru_cache

from nwfs_lab.support import coded
from nwfs_lab.tables import is_missing, plain

# These patterns are matched against names in lower case, without their spaces and punctuation.
# The words before a room's number, such as the "operatingroom" of "operatingroom2".
_ROOM_WORDS = re.compile(r"^(or|ot|op|ok|operating|room|rm|suite|theat(re|er)|saal|salle|sala)+")
# Placeholders, such as "tbd", "tobeconfirmed" and "notyetassigned".
_TO_COME = (
    r"tb[acd]|tobe(assigned|allocated|announced|advised|arranged|confirmed|decided|determined)|"
    r"(un|not|notyet)(assigned|allocated|known|confirmed)|pending|xxx+"
)
_NO_SURGEON = re.compile(rf"((surgeon|mr|ms)?({_TO_COME}))?")  # as in "surgeontba", or nothing at all
# As in "tbd", "addon", "anyroom" and "firstavailable".
_NO_ROOM = re.compile(
    rf"{_TO_COME}|addons?|any(room|or|theat(re|er))?|open|float(er|ing)?|(first|next)(available|free)"
)


@lru_cache(maxsize=4096)
def room_key(text: str) -> str:
    """Return a room's key. 1, 01 and 1.0 are one room, and so are "OR 1", "or-01" and "OR1"."""
    tidy = re.sub(r"(?<=\d)[.,]0+$", "", plain(text))  # "1.0" becomes "1"
    tidy = re.sub(r"(?<!\d)[\s_.#-]+|[\s_.#-]+(?!\d)", "", tidy)  # "or-01" becomes "or01", but "1-2" stays
    return re.sub(r"^(\D*)0+(?=\d)", r"\1", tidy)  # "or01" becomes "or1"


def bare_room_key(text: str) -> str:
    """Return a room's key without any word for a room, so that "OR 1" has the same as "1"."""
    return _ROOM_WORDS.sub("", room_key(text))


def names_no_room(text: str) -> bool:
    """Return whether a cell is empty, or holds a placeholder such as TBD, "Room ?" or "Add-on".

    A word for a room is no placeholder by itself, since a list's only room may be called "OR".
    """
    tidy = re.sub(r"[\W_]", "", plain(text))
    bare = _ROOM_WORDS.sub("", tidy)
    return is_missing(text) or ("?" in text and not bare) or any(map(_NO_ROOM.fullmatch, (tidy, bare)))


@lru_cache(maxsize=4096)
def surgeon_key(text: str) -> str:
    """Return a surgeon's key. Case, accents, punctuation and "Dr" make no second surgeon."""
    return re.sub(r"^dr\b|[\W_]", "", plain(text))


def in_natural_order(name: str) -> list[str]:
    """Return a key for sorting names by the numbers in them, so that OR 2 comes before OR 10."""
    return [part.zfill(20) if part.isdecimal() else part.strip() for part in re.split(r"(\d+)", name.casefold())]


class Rooms:
    """The rooms that have been met in a file. `spellings` has the first spelling of each, by its key."""

    def __init__(self) -> None:
        self.spellings: dict[str, str] = {}

    def named(self, text: str) -> str:
        """Return the first spelling of this room. If it is new, remember this one."""
        return self.spellings.setdefault(room_key(text), text)

    def warnings(self) -> list[str]:
        """Return a warning of the first two rooms that differ only in a word for a room, as "OR 1" and "1" do."""
        by_bare_key: dict[str, str] = {}
        for text in self.spellings.values():
            if (other := by_bare_key.setdefault(bare_room_key(text), text)) != text:
                warning = f'"{other}" and "{text}" were taken for two rooms. If they are one, spell them alike.'
                return [coded("rooms", warning)]
        return []


class Surgeons:
    """The surgeons who have been met in a file. `spellings` has the first spelling of each, by its key."""

    def __init__(self) -> None:
        self.spellings: dict[str, str] = {}

    def named(self, text: str) -> str:
        """Return the first spelling of this surgeon, or "" if the cell is empty or a placeholder such as TBA or ?."""
        if is_missing(text) or _NO_SURGEON.fullmatch(surgeon_key(text)):
            return ""
        return self.spellings.setdefault(surgeon_key(text), text)


def room_title(name: str) -> str:
    """Return a room's name for a reader, to whom a bare number says nothing."""
    return f"Room {name}".strip() if len(name) < 3 or name.isdecimal() else name
