"""Rooms and surgeons that are spelled in several ways. Each keeps its first spelling."""

import re
from functools import lru_cache

from nwfs_lab.support import coded
from nwfs_lab.tables import is_missing, plain

_ROOM_WORDS = re.compile(r"^(or|ot|op|ok|operating|room|rm|suite|theat(re|er)|saal|salle|sala)+")
_TO_COME = (
    r"tb[acd]|tobe(assigned|allocated|announced|advised|arranged|confirmed|decided|determined)|"
    r"(un|not|notyet)(assigned|allocated|known|confirmed)|pending|xxx+"
)
_NO_SURGEON = re.compile(rf"((surgeon|mr|ms)?({_TO_COME}))?")
_NO_ROOM = re.compile(
    rf"{_TO_COME}|addons?|any(room|or|theat(re|er))?|open|float(er|ing)?|(first|next)(available|free)"
)


@lru_cache(maxsize=4096)
def room_key(text: str) -> str:
    """1, 01 and 1.0 are one room, and so are "OR 1", "or-01" and "OR1"."""
    tidy = re.sub(r"(?<=\d)[.,]0+$", "", plain(text))
    tidy = re.sub(r"(?<!\d)[\s_.#-]+|[\s_.#-]+(?!\d)", "", tidy)
    return re.sub(r"^(\D*)0+(?=\d)", r"\1", tidy)


def bare_room_key(text: str) -> str:
    """Without a word for a room: that of "OR 1" is that of 1."""
    return _ROOM_WORDS.sub("", room_key(text))


def names_no_room(text: str) -> bool:
    """An empty cell, or a placeholder such as TBD, "Room ?" or "Add-on". A list's only room may be called "OR"."""
    tidy = re.sub(r"[\W_]", "", plain(text))
    bare = _ROOM_WORDS.sub("", tidy)
    return is_missing(text) or ("?" in text and not bare) or any(map(_NO_ROOM.fullmatch, (tidy, bare)))


@lru_cache(maxsize=4096)
def surgeon_key(text: str) -> str:
    """Case, accents, punctuation and "Dr" make no second surgeon."""
    return re.sub(r"^dr\b|[\W_]", "", plain(text))


def in_natural_order(name: str) -> list[str]:
    """A key for sorting: OR 2 comes before OR 10."""
    return [part.zfill(20) if part.isdecimal() else part.strip() for part in re.split(r"(\d+)", name.casefold())]


class Rooms:
    def __init__(self) -> None:
        self.spellings: dict[str, str] = {}

    def named(self, text: str) -> str:
        return self.spellings.setdefault(room_key(text), text)

    def warnings(self) -> list[str]:
        bare: dict[str, str] = {}
        for text in self.spellings.values():
            if (other := bare.setdefault(bare_room_key(text), text)) != text:
                return [
                    coded(
                        "rooms", f'"{other}" and "{text}" were taken for two rooms. If they are one, spell them alike.'
                    )
                ]
        return []


class Surgeons:
    def __init__(self) -> None:
        self.spellings: dict[str, str] = {}

    def named(self, text: str) -> str:
        """Empty if the cell names nobody, as a placeholder such as TBA or ? does."""
        if is_missing(text) or _NO_SURGEON.fullmatch(surgeon_key(text)):
            return ""
        return self.spellings.setdefault(surgeon_key(text), text)


def room_title(name: str) -> str:
    """Return a room's name for a reader, to whom a bare number says nothing."""
    return f"Room {name}".strip() if len(name) < 3 or name.isdecimal() else name
