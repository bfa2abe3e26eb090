"""Columns and rows that stand out from the rest, and so may be no machine."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import listed
from nwfs_lab.tables.grid import option
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.columns import Columns
from nwfs_lab.tables.jobs.table import Table
from nwfs_lab.tables.jobs.times import Times

_SAMPLE = 500
_MOST_WARNINGS = 10


def question(table: Table, columns: Columns, times: Times) -> None:
    """One sign that a column or row is no machine earns a word. With two signs it is left out."""
    values = times.values.T if columns.are_jobs else times.values
    labels = columns.machine_labels or [""] * values.shape[1]
    by_label, by_size = _odd_labels(labels), _odd_sizes(values, labels)
    for index, label in enumerate(labels):
        if label and label in labels[:index]:
            by_label.setdefault(index, "has the name of an earlier one")
        if index in by_size and vocabulary.may_be_figure(label):
            by_label.setdefault(index, "may hold dates")
    if 0 in by_size and not columns.are_jobs and _are_codes(values):
        by_label.setdefault(0, "may hold the jobs' numbers")
    gone = by_label.keys() & by_size.keys()
    kept = [index for index in range(len(labels)) if index not in gone]
    for index in sorted(by_label.keys() | by_size.keys(), key=lambda index: index not in gone)[:_MOST_WARNINGS]:
        if columns.are_jobs:
            which = f'row "{labels[index]}"' if labels[index] else f"{table.grid.unit} {table.body[index].line}"
            remedy = "name the machines' rows with --columns A,B,C" if labels[index] else "remove it"
        else:
            which = table.title(columns.times[index])
            remedy = f"give {table.choosing([columns.times[position] for position in sorted({*kept} ^ {index})])}"
        reasons = " and ".join(signs[index] for signs in (by_label, by_size) if index in signs)
        done = "left out. If it is a machine" if index in gone else "read as a machine. If it is none"
        table.grid.warnings.append(f"{table.grid.source}: {which} {reasons}. It was {done}, {remedy}.")
        table.notes += [f"{which} left out"] * (index in gone)
    if gone and columns.are_jobs:
        times.values, table.body = times.values[kept], [table.body[index] for index in kept]
    elif gone:
        columns.names = columns.times[0] if 0 in gone and columns.names is None else columns.names
        times.values, columns.times = times.values[:, kept], [columns.times[index] for index in kept]
    _question_order(table, columns.machine_labels)
    _question_jobs(table, columns.job_labels)


def _question_order(table: Table, labels: list[str]) -> None:
    """A pivot table puts M10 before M2."""
    numbered = (
        len(set(map(headings.stem, labels))) == 1 and headings.stem(labels[0]) and headings.names_machines(labels)
    )
    if numbered and labels != (ordered := sorted(labels, key=headings.natural)):
        table.grid.warnings.append(
            f"{table.grid.source}: the machines were taken in the file's order, {listed(labels)}, and not by their "
            f"numbers. For another order, list them in it, as in --columns {','.join(ordered[:12])}."
        )


def _question_jobs(table: Table, labels: list[str]) -> None:
    counts = Counter(filter(None, labels))
    odd = _odd_labels(labels) if 3 < len(labels) <= 200 else {}
    if counts and len(labels) > 3 and min(counts.values()) > 1:
        table.grid.warnings.append(
            f'{table.grid.source}: every name, such as "{next(iter(counts))}", stands more than once, and was a job '
            f"each time. If a row is one operation, give {option('layout', 'operation_rows')}."
        )
    elif (
        len(odd) == 1
        and (position := next(iter(odd))) in (0, len(labels) - 1)
        and headings.stem(labels[position]) is None
    ):
        table.grid.warnings.append(
            f'{table.grid.source}: "{labels[position]}" {odd[position]}. It was read as a job. '
            "If it is none, remove it."
        )


def _are_codes(values: NDArray[Any]) -> bool:
    """Whether the first column could identify the jobs: distinct, and far above every time."""
    first = values[:, 0]
    return len(set(first.tolist())) == len(first) and bool(first.min() > 5 * values[:, 1:].max())


def _odd_labels(labels: list[str]) -> dict[int, str]:
    """Those that break a series such as M1, M2, M3, with the reason."""
    stems = [headings.stem(label) for label in labels]
    series, count = Counter(stem for stem in stems if stem is not None).most_common(1)[0] if any(stems) else ("", 0)
    if count < 2 or 2 * count < len(labels):
        return {}
    first, second = [label for label, stem in zip(labels, stems, strict=True) if stem == series][:2]
    if not (headings.names_machines([first]) or headings.names_jobs([first]) or len(series or "") <= 2):
        return {}  # beside "Oven 1" and "Oven 2", other machines have other names
    return {
        index: f'is not named like "{first}" and "{second}"'
        for index, (label, stem) in enumerate(zip(labels, stems, strict=True))
        if stem != series and not vocabulary.is_process(label) and not headings.names_machines([label])
    }


def _odd_sizes(values: NDArray[Any], labels: list[str]) -> dict[int, str]:
    """The columns whose numbers are of another magnitude, unless their labels say that they are machines."""
    sample = values[:: 1 + len(values) // _SAMPLE].astype(float)
    jobs, machines = sample.shape
    if jobs < 2 or machines < 2:
        return {}
    low, middle, high = np.quantile(sample, (0.1, 0.5, 0.9), axis=0)
    stems, found = Counter(map(headings.stem, labels)), {}
    for column in np.flatnonzero((middle >= 1.5 * np.median(middle)) | (middle <= np.median(middle) / 1.5)):
        label, stem = labels[column], headings.stem(labels[column])
        if vocabulary.is_process(label) or headings.names_machines([label]) or (stem is not None and stems[stem] > 1):
            continue
        usual, usual_high = np.median(np.delete(middle, column)), np.median(np.delete(high, column))
        apart = machines > 2 and jobs > 2 and low[column] > usual_high
        if usual and middle[column] >= (4 if apart else 10 if machines > 2 else 20) * usual:
            found[int(column)] = f"has numbers about {middle[column] / usual:.0f} times the others'"
        elif jobs > 3 and len(np.unique(sample[:, column])) == 2 and sample[:, column].max() == 1 and usual > 3:
            found[int(column)] = "holds only 0 and 1"
        elif jobs > 3 and machines > 2 and 0 < 8 * middle[column] <= usual and 4 * high[column] <= usual:
            found[int(column)] = f"has numbers about a {usual / middle[column]:.0f}th of the others'"
    return found
