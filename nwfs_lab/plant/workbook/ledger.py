"""What a plant's outputs need besides its model: the names and figures of its orders, and the previous plan."""

from dataclasses import dataclass
from fractions import Fraction

from nwfs_lab.plant.workbook.previous import Booking


@dataclass(frozen=True)
class Listing:
    """What the outputs need of one order. Times are in minutes from the beginning of the plan."""

    product: str
    quantity: Fraction | None
    steps: tuple[Fraction, ...]  # their numbers in the sheet routings
    due: int | None
    passed_through: dict[str, str]  # its other cells, by heading
    planned: tuple[Booking, ...]  # its operations in the previous plan
    changeovers: tuple[int | None, ...]  # for each step that has begun: when its changeover began, if it had one


@dataclass(frozen=True)
class SheetLedger:
    """What the outputs need of one plant's workbook, and its model does not hold."""

    listings: tuple[Listing, ...]  # by job
    families: tuple[str, ...]  # their names, by the numbers that the model gives them
    is_replanned: bool  # whether there is a previous plan
    left_out: dict[str, list[str]]  # the names of orders, by the reason
    cautions: tuple[str, ...]  # what was assumed of the floor, in sentences
    earlier: tuple[Booking, ...]  # what the machines ran last, of the orders that are not in this plan
