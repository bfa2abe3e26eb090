"""Recognise and read a row or a list with the number of parallel machines at each stage ("capacities")."""

import re
from collections.abc import Callable

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import words_of
from nwfs_lab.tables.jobs import headings, vocabulary

# These two match a label's words without spaces. The first is a bare "capacity", which may be an amount of work. The
# second shows that machines are counted, as in "machinesperstage".
_OF_WORK = re.compile(r"capacit(y|e|a)$|capacidade?$|kapazitat$")
_OF_EACH = re.compile(r"(per|at|in)(each)?stage|parallel|capacities")


def counts_machines(label: str, cells: list[str]) -> bool:
    """Tell whether these cells, under this label, surely are the numbers of machines at each stage.

    A "capacity" may be in pieces or hours, and "Machines 1 2 3" may be the machines' own numbers.
    """
    text = "".join(words_of(label))
    if is_per_stage(label):
        return True
    is_numbering = text in ("machines", "maschinen") and headings.counts_up(cells, (0, 1))
    is_named = vocabulary.figure_named(label) == vocabulary.CAPACITIES
    return is_named and not _OF_WORK.match(text) and not is_numbering and len(cells) > 1


def is_per_stage(label: str) -> bool:
    """Tell whether the label is the likes of "machines per stage", under which one number holds for every stage."""
    text = "".join(words_of(label))
    return vocabulary.figure_in(label) == vocabulary.CAPACITIES and bool(_OF_EACH.search(text))


def read_capacities(cells: list[str], place: Callable[[int], str]) -> list[int]:
    """Return each stage's number of machines, or raise InputError at `place(stage)` if it is not 1 or more."""
    counts = []
    for stage, cell in enumerate(cells):
        found = re.fullmatch(r"(\d{1,9})(\.0)?", cell)
        if not found or not int(found[1]):
            has = f'"{cell[:40]}"' if cell else "no number of"
            raise refusal(
                "bad-cell", f"{place(stage)}: stage {stage + 1} has {has} machines. Give a whole number of 1 or more."
            )
        counts.append(int(found[1]))
    return counts
