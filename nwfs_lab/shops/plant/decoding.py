"""The plan that a bare sequence stands for in a plant."""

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
    """It places the orders one after another, each as early as it fits among those before it."""

    def __init__(self, plant: PlantArrays) -> None:
        self.plant, self.lanes, self.scratch = plant, new_lanes(plant), new_scratch(plant)
        self.no_wishes, self.deadlines = no_wishes(plant), np.minimum(plant.jobs.deadline, NEVER - 1)

    def decoded(self, jobs: Ints) -> tuple[Placed, Ints]:
        """Return the plan, and the completion times by job. Those are NEVER where a hard limit is broken.

        An order that would miss its deadline, or that finds no place, moves half way to the front, and so on.
        """
        sequence, placed, done = np.array(jobs), no_plan(self.plant), np.empty_like(jobs)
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
        """Return, for each free operation of an order, how far its machine put it off, with all others in place."""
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
    """Make the plan of a sequence of some or all jobs. `completions` is by position, and NEVER without slots."""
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
