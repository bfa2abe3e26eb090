"""An instance's due dates, weights and releases: making them, binding them, and missing them."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from nwfs_lab.instances.readings import FileInstance, reading_of
from nwfs_lab.problem import Criterion, Draft, Instance, digest_of_times, isa_of, releases_in
from nwfs_lab.support import InputError, refusal, stream, unknown
from nwfs_lab.tables import option
from nwfs_lab.tables.jobs import RELEASE_CHOICES

HEAVIEST = 9
_NOUNS = {"due": "due dates", "weight": "weights", "release": "release dates"}


def with_due_dates(instance: Instance, factors: Any) -> Instance:
    """Return the instance with random due dates and weights, or as it is if `factors` is None.

    `factors` is the tardiness factor T and the range R. The due dates are uniform around a share of the makespan of
    ISA, the initial sequence algorithm (Potts and Van Wassenhove 1982), and the weights go from 1 to 9. The random
    numbers depend on the times alone.
    """
    if factors is None:
        return instance
    is_pair = isinstance(factors, list | tuple) and len(factors) == 2
    if not is_pair or not all(isinstance(x, Real) and not isinstance(x, bool) and 0 <= float(x) <= 2 for x in factors):
        raise InputError(
            f"due={factors} is not allowed. Give the tardiness factor and the range, each from 0 to 2, in brackets: "
            "instances.due=[0.4,0.6]."
        )
    tardiness, spread = factors
    makespan = Draft(instance, isa_of(instance.copy())).makespan_ticks  # the copy takes its distances away with it
    rng = stream("due dates", digest_of_times(instance))
    shares = 1 - tardiness + spread * (rng.random(instance.n_jobs) - 0.5)
    due = instance.in_units(np.rint(makespan * shares).clip(0).astype(np.int64))
    made = {"due": due, "weight": rng.integers(1, HEAVIEST + 1, instance.n_jobs)}
    return instance.changed(job_data={**instance.job_data, **made})


def with_releases(instance: Instance, choice: Any) -> Instance:
    """Return the instance after the user's choice about the release dates in its job data.

    With "keep" they bind, and one before the start is at the start. With "ignore", an instance from a file remembers
    that choice. None changes nothing.
    """
    if choice not in (None, *RELEASE_CHOICES):
        raise unknown("choice for releases", choice, RELEASE_CHOICES)
    if choice == "ignore" and isinstance(instance, FileInstance):
        instance = instance.renamed(instance.name)
        instance.reading = replace(instance.reading, ignores_releases=True)
    if choice != "keep" or instance.releases is not None:
        return instance
    check_kept(instance, "release", "releases=keep")
    if (name := releases_in(instance.job_data)) is None:
        return instance
    dates = instance.job_data[name]
    try:
        return instance.changed(releases=dates.clip(0) if dates.dtype.kind in "iuf" else dates)
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None


def check_kept(instance: Instance, key: str, reader: str) -> None:
    """Raise InputError, with the reason, if the instance's file had the job data `key` but it was left out.

    `reader` names what needs that data.
    """
    if key not in instance.job_data and (reason := reading_of(instance).left_out.get(key)):
        raise refusal("job-data-left-out", f"{reader} needs {_NOUNS[key]}, and they could not be read. {reason}")


def check_job_data(instance: Instance, criterion: Criterion) -> None:
    """Raise InputError if a built-in objective needs due dates or weights that were left out of the instance's file."""
    if regular := criterion.regular:
        if regular.reads_due:
            check_kept(instance, "due", criterion.name)
        if regular.reads_weight:
            check_kept(instance, "weight", criterion.name)


def check_choice_of_releases(instance: Instance, how: str = option("releases", "keep")) -> None:
    """Raise InputError if the instance has release dates that the user has chosen neither to keep nor to ignore.

    That is asked where an objective is named. `how` is the option that would keep them.
    """
    reading = reading_of(instance)
    has_dates = releases_in(instance.job_data) is not None or "release" in reading.left_out
    if has_dates and instance.releases is None and not reading.ignores_releases:
        raise refusal(
            "releases",
            f'"{instance.name}" has release dates, and they change what is late. Give {how}, so that no job starts '
            "before its release, or ignore in place of keep.",
        )
