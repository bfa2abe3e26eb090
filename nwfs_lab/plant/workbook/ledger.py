"""What a plant's outputs need besides its model: the names and figures of its orders, and the previous plan."""

from dataclasses import dataclass
from fractions import Fraction

from nwfs_lab.plant.workbook.previous import Booking


@dataclass(frozen=True)
class Listing:
    """One order. Times are in minutes from the beginning of the plan."""

    product: str
    quantity: Fraction | None
    steps: tuple[Fraction, ...]
    due: int | None
    passed_through: dict[str, str]  # its other cells, by heading
    planned: tuple[Booking, ...]  # in the previous plan
    changeovers: tuple[int | None, ...]  # when they began, for the steps that have


@dataclass(frozen=True)
class SheetLedger:
    listings: tuple[Listing, ...]
    families: tuple[str, ...]  # by the number that an order has in the model
    is_replanned: bool
    left_out: dict[str, list[str]]  # the names of orders, by the reason
    cautions: tuple[str, ...]  # what was assumed of the floor, in sentences
    earlier: tuple[Booking, ...]  # the operations of those that a machine ran last
