"""Turn the readings of a paper's table, one for each cell, into values.

The runs of a method on an instance become their mean and their best. A series is those runs, under the key (instance,
method, objective).
"""

from collections import defaultdict
from math import fsum

from nwfs_lab.support import coded, listed, refusal
from nwfs_lab.tables.grid import key
from nwfs_lab.tables.papers.readings import PaperReading, PrintedValue

Runs = dict[str, PaperReading]  # by the run's label


def summarised(readings: list[PaperReading]) -> tuple[list[PrintedValue], list[str]]:
    """Return the values of these readings, and a warning if runs are missing.

    A best-known value is kept once, however often it stands in the table.
    """
    values = []
    best_known = set()
    series: dict[tuple[str, str, str], Runs] = defaultdict(dict)
    for reading in readings:
        if reading.run is not None:
            _add_run(series[reading.instance, reading.method, reading.objective], reading.run, reading)
            continue
        if reading.statistic == "best_known":  # it stands again in the row of each method or run
            identity = (reading.instance, reading.method, reading.objective, reading.number)
            if identity in best_known:
                continue
            best_known.add(identity)
        values.append(reading.as_value(reading.number, reading.statistic))
    _check_spellings(series)
    for runs in series.values():
        if "" in runs and runs[""].text and len(runs) > 1:  # it may as well be their mean
            raise refusal(
                "bad-row", f"{runs[''].place}: the value has no run beside it. Fill it in, or remove the row."
            )
        values += _summary([run for run in runs.values() if run.text])
    return values, _missing_runs(series)


def _add_run(runs: Runs, label: str, reading: PaperReading) -> None:
    """Add a reading to the runs, or let it replace an empty one. Raise InputError if that run has another value."""
    earlier = runs.setdefault(label, reading)
    if not earlier.text:
        runs[label] = reading
    elif reading.text and reading.number != earlier.number:
        raise refusal(
            "repeated",
            f'{reading.place}: run "{label}" of {reading.instance} has another value at {earlier.place}. '
            "Keep one, number the runs apart, or tell them apart in a column method.",
        )


def _check_spellings(series: dict[tuple[str, str, str], Runs]) -> None:
    """Raise InputError if two methods' names differ only in case, spaces, underscores or a last point.

    A slip in one row would take that run out of its method's mean.
    """
    spellings: dict[str, str] = {}
    for (_, method, _), runs in series.items():
        first = spellings.setdefault(key(method).rstrip("."), method)
        if first != method:
            problem = f'"{method}" and "{first}" look like one method. Spell them alike, or rename one.'
            raise refusal("ambiguous-role", f"{next(iter(runs.values())).place}: {problem}")


def _summary(runs: list[PaperReading]) -> list[PrintedValue]:
    """Return the mean and the best of two runs or more. A single run is returned as a value of its own."""
    if len(runs) < 2:
        return [run.as_value(run.number, run.statistic, 1) for run in runs]
    mean = fsum(run.number for run in runs) / len(runs)
    best = min(runs, key=lambda run: run.number)
    return [
        runs[0].as_value(int(mean) if mean.is_integer() else mean, "mean", len(runs)),
        best.as_value(best.number, "best", len(runs)),
    ]


def _missing_runs(series: dict[tuple[str, str, str], Runs]) -> list[str]:
    """Return a list with one warning of the runs that are missing, or an empty list.

    A run is missing if its cell is empty, or if the method has more runs on another instance.
    """
    expected: dict[tuple[str, str], int] = defaultdict(int)
    for (_, method, objective), runs in series.items():
        expected[method, objective] = max(expected[method, objective], len(runs))
    counts = {owner: sum(bool(run.text) for run in runs.values()) for owner, runs in series.items()}
    given = {(method, objective) for (_, method, objective), count in counts.items() if count}
    short, place = [], ""
    for (instance, method, objective), count in counts.items():
        wanted = expected[method, objective]
        if count < wanted and wanted > 1 and (method, objective) in given:
            first = min(series[instance, method, objective].values(), key=lambda run: bool(run.text))
            place = place or first.place
            whose = f" for {method}" if method else ""
            short.append(f"{instance} has {count} of {wanted}{whose}")
    if not short:
        return []
    doubt = "The mean is of the other runs, and flatters the method if the missing ones failed."
    return [coded("missing-runs", f"{place}: runs are missing: {listed(short, 10)}. {doubt}")]
