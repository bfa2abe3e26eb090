"""Rooms and surgeons that are spelled in several ways. Each keeps its first spelling."""

import re
from functools import lru_cache

from nwfs_lab.tables import is_missing, plain

_ROOM_WORDS = re.compile(r"^(or|ot|op|ok|operating|room|rm|suite|theat(re|er)|saal|salle|sala)+")


@lru_cache(maxsize=4096)
def room_key(text: str) -> str:
    """1, 01 and 1.0 are one room, and so are "OR 1", "or-01" and "OR1"."""
    tidy = re.sub(r"(?<=\d)[.,]0+$", "", plain(text))
    tidy = re.sub(r"(?<!\d)[\s_.#-]+|[\s_.#-]+(?!\d)", "", tidy)
    return re.sub(r"^(\D*)0+(?=\d)", r"\1", tidy)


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
        for tidy, text in self.spellings.items():
            if (other := bare.setdefault(_ROOM_WORDS.sub("", tidy), text)) != text:
                return [f'"{other}" and "{text}" were taken for two rooms. If they are one, spell it one way.']
        return []


class Surgeons:
    def __init__(self) -> None:
        self.spellings: dict[str, str] = {}

    def named(self, text: str) -> str:
        """Empty if the cell names nobody."""
        return "" if is_missing(text) else self.spellings.setdefault(surgeon_key(text), text)
