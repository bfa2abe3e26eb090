"""Mend rows of times whose labels do not stand alone in the first cell.

A label may be split, as in "Machine 1 7 4 6", share a cell with a time, as in "M1: 7, 4, 6", or have a line of its own.
"""

import re

from nwfs_lab.tables.grid import Row
from nwfs_lab.tables.jobs import headings
from nwfs_lab.tables.numbers import is_numeric

# "M1: 7" or "Job 1 = [7", with the label and what follows any opening bracket as groups.
_MARKED = re.compile(r"([^\W\d][^:=]{0,60}?)\s*[:=]\s*[\[(]?\s*(.*)")
_CLOSING = "]); "
_LABEL_WORDS = 5
_SAMPLE = 200


def with_whole_labels(rows: list[Row], separator: str) -> list[Row]:
    """Return the rows with each one's label alone in its first cell. What most of the first rows show decides how."""
    sample = rows[:_SAMPLE]
    # Every second line may be the label of the next.
    labels = [" ".join(row.cells) for row in sample[::2] if len(row.cells) < 3]
    if len(rows) % 2 == 0 and len(labels) == len(sample[::2]) > 1 and _are_labels(labels):
        pairs = zip(rows[::2], rows[1::2], strict=True)
        return [Row(row.line, [" ".join(label.cells).rstrip(":"), *row.cells]) for label, row in pairs]
    if 2 * sum(map(_has_packed_times, sample)) > len(sample):
        return [Row(row.line, [row.cells[0].rstrip(":"), *" ".join(row.cells[1:]).split()]) for row in rows]
    numeric = [row for row in sample if len(row.cells) > 1 and is_numeric(row.cells[-1].rstrip(_CLOSING))]
    if 2 * sum(_marked(row, separator) is not None for row in numeric) > len(numeric):
        return [_marked(row, separator) or row for row in rows]
    if separator == " " and 2 * sum(len(row.cells) > 2 and _is_label(*row.cells[:2]) for row in numeric) > len(numeric):
        return [Row(row.line, _joined(row.cells)) for row in rows]
    return rows


def _are_labels(labels: list[str]) -> bool:
    """Tell whether the texts are all numbered machines, such as "Machine 1", or all numbered jobs."""
    return headings.names_machines(labels) or headings.names_jobs(labels)


def _has_packed_times(row: Row) -> bool:
    """Tell whether the second of two cells holds several times, as with a tab after the label and then spaces."""
    times = row.cells[-1].split()
    return len(row.cells) == 2 and len(times) > 1 and not is_numeric(row.cells[1]) and all(map(is_numeric, times))


def _marked(row: Row, separator: str) -> Row | None:
    """Return the row split after a label that ends in a colon or an equals sign, or None if it has no such label.

    The label must be followed by a number. Brackets around the times are dropped.
    """
    count = _LABEL_WORDS if separator == " " else 1
    if not (found := _MARKED.fullmatch(" ".join(row.cells[:count]))):
        return None
    label, after_label = found.groups()
    if separator == " ":
        cells = after_label.split() + row.cells[count:]
    else:
        cells = [after_label, *row.cells[count:]] if after_label else row.cells[count:]
    if not cells or not is_numeric(cells[0].rstrip(_CLOSING)):
        return None
    if last := cells.pop().rstrip(_CLOSING):
        cells.append(last)
    return Row(row.line, [label, *cells])


def _is_label(first: str, second: str) -> bool:
    """Tell whether two words together are one label, as "Machine" and "1" are."""
    return first.isalpha() and len(first) > 1 and _are_labels([f"{first} {second}"])


def _joined(cells: list[str]) -> list[str]:
    """Return a row's words with each label made one cell, in a header too: "Job 1", "Job 2".

    Before a row's times, any words are one label, as in "Due date 25 40".
    """
    joined = cells[:1]
    for cell in cells[1:]:
        goes_on = len(joined) == 1 and cell.isalpha() and is_numeric(cells[-1]) and not headings.stem(joined[0])
        if _is_label(joined[-1], cell) or goes_on:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined
