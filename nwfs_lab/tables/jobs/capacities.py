"""The numbers of machines at each stage."""

import re
from collections.abc import Callable

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import words_of
from nwfs_lab.tables.jobs import headings, vocabulary

_OF_WORK = re.compile(r"capacit(y|e|a)$|capacidade?$|kapazitat$")
_OF_EACH = re.compile(r"(per|at|in)(each)?stage|parallel|capacities")


def counts_machines(label: str, cells: list[str]) -> bool:
    """Whether that is certain. A "capacity" may be in pieces or hours, and "Machines 1 2 3" may be their numbers."""
    text = "".join(words_of(label))
    if is_per_stage(label):
        return True
    is_numbering = text in ("machines", "maschinen") and headings.counts_up(cells, (0, 1))
    is_named = vocabulary.figure_named(label) == vocabulary.CAPACITIES
    return is_named and not _OF_WORK.match(text) and not is_numbering and len(cells) > 1


def is_per_stage(label: str) -> bool:
    """Whether a single number under this label holds for every stage."""
    text = "".join(words_of(label))
    return vocabulary.figure_in(label) == vocabulary.CAPACITIES and bool(_OF_EACH.search(text))


def read_capacities(cells: list[str], place: Callable[[int], str]) -> list[int]:
    counts = []
    for stage, cell in enumerate(cells):
        if not (found := re.fullmatch(r"(\d{1,9})(\.0)?", cell)) or not int(found[1]):
            has = f'"{cell[:40]}"' if cell else "no number of"
            raise refusal(
                "bad-cell", f"{place(stage)}: stage {stage + 1} has {has} machines. Give a whole number of 1 or more."
            )
        counts.append(int(found[1]))
    return counts
