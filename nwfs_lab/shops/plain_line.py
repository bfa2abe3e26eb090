"""What blocking, waiting and the factories read of an instance: a line with one machine a stage and no setups."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Instance, Objective
from nwfs_lab.support import InputError, Ints


class PlainLine(NamedTuple):
    """The times of such a line, in ticks, which are the instance's whole-number unit."""

    times: Ints  # by job and machine
    releases: Ints  # by job
    ready: Ints  # when each machine comes free

    @property
    def table(self) -> Ints:
        """The table that a shop's compiled step reads: a row a job, with its times and then its release."""
        return np.column_stack((self.times, self.releases))


def plain_line(instance: Instance, shop: str) -> PlainLine:
    """Return the instance's line, or raise InputError if it has parts that the named shop cannot take."""
    if max(instance.capacities) > 1:
        raise _refusal(instance, shop, "parallel machines", "Give each stage one machine")
    if instance.setups is not None or instance.first_setups is not None:
        raise _refusal(instance, shop, "setups", "Leave them out")
    releases = np.zeros(instance.n_jobs, np.int64) if instance.releases is None else instance.releases
    return PlainLine(instance.ticks, instance.in_ticks(releases), instance.in_ticks(instance.ready))


def _refusal(instance: Instance, shop: str, part: str, remedy: str) -> InputError:
    """Return the error that says that the shop cannot take this part of the instance."""
    return InputError(
        f'The shop "{shop}" cannot be combined with {part}, which "{instance.name}" has. {remedy}, or choose the shop '
        "no_wait."
    )


def on_the_line(objective: Objective) -> Objective:
    """Return the same objective on the no-wait line, for a shop whose options make it that."""
    return Objective(objective.instance.changed(shop=None), objective.alpha, objective.criterion)
