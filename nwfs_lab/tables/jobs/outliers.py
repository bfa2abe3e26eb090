"""Look for signs that a column which was taken for a machine is none, or that a row is no job.

`values` are the times, with a row a job. The stem of a numbered label is its words without the numbers, as "m" is of
"M1".
"""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import listed
from nwfs_lab.tables.grid import Grid, option
from nwfs_lab.tables.jobs import headings, vocabulary

_SAMPLE = 500


def signs_against(labels: list[str], values: NDArray[Any]) -> dict[int, list[str]]:
    """Return, by a column's position, why it may be no machine: a sign in its name, one in its numbers, or both."""
    by_name, by_size = _odd_labels(labels), _odd_sizes(values, labels)
    for index in by_size:
        if vocabulary.may_be_figure(labels[index]):
            by_name.setdefault(index, "may hold dates")
    first = values[:, 0]
    if 0 in by_size and len(set(first.tolist())) == len(first) and first.min() > 5 * values[:, 1:].max():
        by_name.setdefault(0, "may hold the jobs' numbers")
    signs = {index: [sign] for index, sign in by_name.items()}
    for index, sign in by_size.items():
        signs.setdefault(index, []).append(sign)
    return signs


def warn_of_the_order(grid: Grid, labels: list[str]) -> None:
    """Warn if numbered machines are not in the order of their numbers, as when a pivot table puts M10 before M2."""
    stems = set(map(headings.stem, labels))
    is_numbered = len(stems) == 1 and all(stems) and headings.names_machines(labels)
    if is_numbered and labels != (ordered := sorted(labels, key=headings.natural)):
        problem = f"the machines were taken in the file's order, {listed(labels)}, and not by their numbers"
        grid.warn("machine-order", f"{problem}. For another order, give it as in --columns {','.join(ordered[:12])}.")


def warn_of_odd_jobs(grid: Grid, labels: list[str]) -> None:
    """Warn if every job's name comes more than once, or if the first or the last alone breaks a series of names."""
    counts = Counter(filter(None, labels))
    odd = _odd_labels(labels) if 3 < len(labels) <= 200 else {}
    if counts and len(labels) > 3 and min(counts.values()) > 1:
        problem = f'every name, such as "{next(iter(counts))}", stands more than once, and was a job each time'
        grid.warn("odd-job", f"{problem}. If a row is one operation, give {option('layout', 'operation_rows')}.")
    elif list(odd) in ([0], [len(labels) - 1]):
        [(index, reason)] = odd.items()
        if headings.stem(labels[index]) is None:
            grid.warn("odd-job", f'"{labels[index]}" {reason}. It was read as a job. If it is none, remove it.')


def _odd_labels(labels: list[str]) -> dict[int, str]:
    """Return the reason, by position, for each label that breaks a series such as M1, M2, M3.

    The series must make up half the labels or more.
    """
    stems = [headings.stem(label) for label in labels]
    if not any(stems):
        return {}
    series, count = Counter(stem for stem in stems if stem is not None).most_common(1)[0]
    if count < 2 or 2 * count < len(labels):
        return {}
    first, second = [label for label, stem in zip(labels, stems, strict=True) if stem == series][:2]
    if not (headings.names_a_machine(first) or headings.names_a_job(first) or len(series) <= 2):
        return {}  # beside "Oven 1" and "Oven 2", other machines have other names
    return {
        index: f'is not named like "{first}" and "{second}"'
        for index, (label, stem) in enumerate(zip(labels, stems, strict=True))
        if stem != series and not vocabulary.is_process(label) and not headings.names_a_machine(label)
    }


def _odd_sizes(values: NDArray[Any], labels: list[str]) -> dict[int, str]:
    """Return the reason, by position, for each column whose numbers are of another magnitude than the others'.

    A column whose label says that it is a machine is let through.
    """
    sample = values[:: 1 + len(values) // _SAMPLE].astype(float)
    jobs, machines = sample.shape
    if jobs < 2 or machines < 2:
        return {}
    low, middle, high = np.quantile(sample, (0.1, 0.5, 0.9), axis=0)
    stems = Counter(map(headings.stem, labels))
    found = {}
    stands_out = (middle >= 1.5 * np.median(middle)) | (middle <= np.median(middle) / 1.5)
    for column in np.flatnonzero(stands_out):
        label = labels[column]
        stem = headings.stem(label)
        if vocabulary.is_process(label) or headings.names_a_machine(label) or (stem is not None and stems[stem] > 1):
            continue
        usual = np.median(np.delete(middle, column))
        usual_high = np.median(np.delete(high, column))
        # The less there is to compare with, the larger the factor that counts as odd.
        if machines > 2 and jobs > 2 and low[column] > usual_high:
            factor = 4
        else:
            factor = 10 if machines > 2 else 20
        if usual and middle[column] >= factor * usual:
            found[int(column)] = f"has numbers about {middle[column] / usual:.0f} times the others'"
        elif jobs > 3 and len(np.unique(sample[:, column])) == 2 and sample[:, column].max() == 1 and usual > 3:
            found[int(column)] = "holds only 0 and 1"
        elif jobs > 3 and machines > 2 and 0 < 8 * middle[column] <= usual and 4 * high[column] <= usual:
            found[int(column)] = f"has numbers {usual / middle[column]:.0f} times smaller than the others'"
    return found
