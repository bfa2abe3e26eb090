"""Facts about an instance that the lab needs, and that are no public members of `Instance`.

Ticks are the whole numbers in which an instance holds its times.
"""

from nwfs_lab.problem.extras import releases_in
from nwfs_lab.problem.instance import Instance
from nwfs_lab.support import Ints


def digest_of_times(instance: Instance) -> str:
    """Return a hash of the processing times alone, without setups, job data, shop or the like.

    It seeds what is drawn for an instance, so that all variants of the same times meet the same numbers.
    """
    return Instance.from_ticks(instance.ticks, instance.scale, "").digest


def mean_ticks(instance: Instance) -> float:
    """Return the mean processing time in ticks, or 1 if all times are 0, so that it can serve as a unit."""
    return float(instance.ticks.mean()) or 1.0


def earliest_completions(instance: Instance) -> Ints:
    """Return each job's release plus its total processing time, in ticks."""
    releases = instance.shop.releases
    return instance.ticks.sum(axis=1) + (0 if releases is None else releases)


def ignored_releases(instance: Instance) -> str:
    """Return a warning if the job data seems to hold release dates and the instance has none that bind, or else ""."""
    name = releases_in(instance.job_data)
    if name is None or instance.releases is not None:
        return ""
    return f'The release dates in job_data["{name}"] are not kept: a schedule may start a job before its release.'
