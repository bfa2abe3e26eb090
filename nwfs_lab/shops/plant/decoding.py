"""Turning a sequence of a plant's orders (jobs) into a plan, with a machine and a start for each operation.

The lanes hold what each machine does so far. `place` finds a job's machines and starts, and `enter` writes them in the
lanes. A job's fixed operations stay where the previous plan has them, and only its free ones are placed.
"""

import numpy as np

from nwfs_lab.shops.plant.arrays import Placed, PlantArrays, no_plan
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.shops.plant.placing import (
    Lanes,
    Scratch,
    Wishes,
    enter,
    enter_fixed,
    new_lanes,
    new_scratch,
    no_wishes,
    place,
)
from nwfs_lab.support import Ints, lean_kernel

_MOST_REPAIRS = 60


class PlantDecoder:
    """A decoder that places one plant's orders one after another, each as early as it fits among those before it."""

    def __init__(self, plant: PlantArrays) -> None:
        self.plant = plant
        self.lanes = new_lanes(plant)
        self.scratch = new_scratch(plant)
        self.no_wishes = no_wishes(plant)
        self.deadlines = np.minimum(plant.jobs.deadline, NEVER - 1)  # so that a job without a place misses its own

    def decoded(self, jobs: Ints) -> tuple[Placed, Ints]:
        """Return a sequence's plan, and the completion times by job. Those are NEVER where a hard limit is broken.

        The first order that would miss its deadline, or that finds no place, moves half way to the front. Then all are
        placed again, up to `_MOST_REPAIRS` times.
        """
        sequence = np.array(jobs)
        placed = no_plan(self.plant)
        done = np.empty_like(jobs)  # the completion times by position
        for _ in range(_MOST_REPAIRS):
            _place_all(self.plant, self.lanes, self.no_wishes, self.scratch, placed, sequence, done)
            is_broken = done > self.deadlines[sequence]
            completions = np.zeros(len(self.plant.jobs), np.int64)
            completions[sequence] = np.where(is_broken, NEVER, done)
            if not is_broken.any() or len(jobs) == 1:
                break
            position = int(is_broken.argmax())
            # The first may need another order before it, so it goes to the back.
            target = position // 2 if position else len(jobs) - 1
            sequence = np.insert(np.delete(sequence, position), target, sequence[position])
        return placed, completions

    def delays(self, placed: Placed, job: int) -> Ints:
        """Return how far its machine puts off each free operation of a job, by being busy or closed.

        For that the job is placed again, on the machines that the plan gives it, with all other jobs in their places.
        """
        others = np.delete(np.arange(len(self.plant.jobs)), job)
        _enter_all(self.plant, self.lanes, placed, others)
        wishes = Wishes(placed.option, self.no_wishes.stays)
        place(self.plant, self.lanes, wishes, self.scratch, placed.copy(), job)
        return self.scratch.delay[self.plant.jobs.free[job] : self.plant.jobs.stop[job]].copy()


@lean_kernel
def _place_all(
    plant: PlantArrays,
    lanes: Lanes,
    wishes: Wishes,
    scratch: Scratch,
    placed: Placed,
    sequence: Ints,
    completions: Ints,
) -> None:
    """Write the plan of a sequence of some or all jobs into `placed`.

    Their completion times go into `completions`, by position, with NEVER for a job that finds no place.
    """
    enter_fixed(plant, lanes, placed)
    for position, job in enumerate(sequence):
        completions[position] = place(plant, lanes, wishes, scratch, placed, job)
        if completions[position] < NEVER:
            enter(plant, lanes, placed, plant.jobs[job].free, plant.jobs[job].stop)


@lean_kernel
def _enter_all(plant: PlantArrays, lanes: Lanes, placed: Placed, jobs: Ints) -> None:
    """Empty the lanes of all but the fixed operations and these jobs, as the plan has them."""
    enter_fixed(plant, lanes, placed)
    for job in jobs:
        enter(plant, lanes, placed, plant.jobs[job].free, plant.jobs[job].stop)
