"""The options that say how to read a log of past cases, or the list of a day to come.

Most name the column that has some role, such as the room or the surgeon. Each has a flag, such as --case-id for
`case_id`. The option `roles` says the same the other way round, as in "Theatre=room,Price=unused".
"""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar

from nwfs_lab.hospital.records.hours import hour_of_day
from nwfs_lab.support import listed, positive_number, refusal, unknown
from nwfs_lab.tables import GOING_AHEAD, LEFT_OUT, UNITS, UNUSED, key, parse_roles, status_of
from nwfs_lab.tables.dates import DAY, MINUTE, ORDERS

USUAL_NIGHT = "19:00-06:00"
ABOVE, UNASSIGNED = "above", "unassigned"  # what a list's empty room may mean
STAGE_KINDS = ("durations", "timestamps")

Names = str | Sequence[str]  # a list, or one text with commas


class _NotGiven:
    """The marker for an argument that the caller left out."""

    def __repr__(self) -> str:
        return "NOT_GIVEN"


# The default of an argument that a demo fills in. It counts as None, but None would switch the demo's value off.
NOT_GIVEN: Any = _NotGiven()


@dataclass(kw_only=True)
class ColumnOptions:
    """The options that a log and a list have in common. They are checked and tidied when the object is made."""

    day: str | None = None
    room: str | None = None
    case_id: str | None = None
    planned: Any = ()
    booked: str | None = None
    procedure: str | None = None
    surgeon: str | None = None
    fixed: str | None = None
    priority: str | None = None
    status: str | None = None
    # The hospital's own words in the columns of priorities and of statuses, by what they mean.
    routine: Any = ()
    going_ahead: Any = ()
    left_out: Any = ()
    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: Any = None
    hidden: bool | None = None
    roles: Any = None

    # The options that name columns. A role has the name of its option's flag.
    COLUMNS: ClassVar[tuple[str, ...]] = (
        "day",
        "room",
        "case_id",
        "booked",
        "procedure",
        "surgeon",
        "fixed",
        "priority",
        "status",
    )
    LISTS_OF_COLUMNS: ClassVar[tuple[str, ...]] = ("planned",)

    @classmethod
    def among(cls, arguments: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
        """Return those of a function's `arguments`, its locals, that are options of this class and were given.

        `others` are the keywords that the function does not know. Raise InputError if there is one.
        """
        if others:
            valid = [name for name, value in arguments.items() if value is not others and not name.startswith("_")]
            raise unknown("option", next(iter(others)), valid)
        given = {field.name: arguments[field.name] for field in fields(cls) if arguments[field.name] is not NOT_GIVEN}
        return given | cls.from_roles(given)

    def __post_init__(self) -> None:
        vars(self).update(self.from_roles(vars(self)))
        self.planned = names(self.planned)
        self._check_words("status", ("going_ahead", "left_out"))
        if self.planned and self.booked:
            raise refusal("bad-option", "--planned and --booked are two sources of planned durations. Keep one.")
        if self.unit not in (None, *UNITS):
            raise unknown("unit", self.unit, UNITS)
        if self.date_order not in (None, *ORDERS):
            raise unknown("date order", self.date_order, ORDERS)

    def _check_words(self, role: str, meanings: tuple[str, ...]) -> None:
        """Turn each option in `meanings`, which gives words of the role's column, into a list.

        Raise InputError if a word has two meanings, or if words are given for a column that was set to "none".
        """
        column = getattr(self, role)
        is_switched_off = column is not None and not named_column(column)
        meaning_of: dict[str, str] = {}
        for meaning in meanings:
            words = names(getattr(self, meaning))
            setattr(self, meaning, words)
            if words and is_switched_off:
                raise refusal(
                    "bad-option", f"{flag(meaning)} lists values of a column. Name that column with {flag(role)}."
                )
            for word in words:
                if (other := meaning_of.setdefault(key(word), meaning)) != meaning:
                    raise refusal("bad-option", f'"{word}" is under {flag(other)} and under {flag(meaning)}. Keep one.')

    @classmethod
    def from_roles(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Return the options that `given["roles"]` changes, and `roles` itself as a mapping from column to role.

        It overrules another option that names one of its columns, or that stands for one of its roles.
        """
        options = (*cls.LISTS_OF_COLUMNS, *cls.COLUMNS)
        roles = parse_roles(given["roles"], list(map(role_of, options)))
        changed: dict[str, Any] = {"roles": roles}
        if not roles:
            return changed
        for option in options:
            is_list = option in cls.LISTS_OF_COLUMNS
            by_flag = names(given.get(option) if is_list else [given.get(option) or ""])
            by_roles = [name for name, role in roles.items() if role == role_of(option)]
            if len(by_roles) > 1 and not is_list:
                raise refusal("bad-option", f"--roles gives {listed(by_roles)} the role {role_of(option)}. Keep one.")
            columns = by_roles or [name for name in by_flag if key(name) not in map(key, roles)]
            if columns != by_flag:
                changed[option] = columns if is_list else next(iter(columns), None)
        return changed

    def status_in(self, text: str, heading: str) -> str | None:
        """Return the status in a cell under this heading, or None if its words leave a doubt.

        The user's own words, under --left-out and --going-ahead, go before the usual ones.
        """
        word = key(text)
        if word in map(key, self.left_out):
            return LEFT_OUT
        if word in map(key, self.going_ahead):
            return GOING_AHEAD
        return status_of(text, heading)

    @property
    def named(self) -> list[tuple[str, str]]:
        """Each column that the user has named, with its role."""
        found = []
        for option in self.LISTS_OF_COLUMNS:
            may_be_none = option in ("notes", "show")
            found += [
                (name, role_of(option)) for name in getattr(self, option) if not may_be_none or named_column(name)
            ]
        for option in self.COLUMNS:
            if name := named_column(getattr(self, option)):
                found.append((str(name), role_of(option)))
        return found + [(name, role) for name, role in self.roles.items() if role == UNUSED]

    @property
    def dialect(self) -> dict[str, Any]:
        """The options that say how the file is written, whatever its columns."""
        return {name: getattr(self, name) for name in ("date_order", "decimal", "separator", "encoding", "hidden")}


@dataclass(kw_only=True)
class ListOptions(ColumnOptions):
    """The options for reading the list of cases that is to be planned for one day."""

    started: str | None = None
    done: str | None = None
    called: str | None = None
    not_before: str | None = None
    allowed_rooms: str | None = None
    empty_room: str | None = None
    order: str | None = None
    notes: Any = ()
    show: Any = ()
    date: Any = None
    # Like `routine`, these give the hospital's own words in the column of priorities.
    urgent: Any = ()
    emergency: Any = ()

    COLUMNS = (*ColumnOptions.COLUMNS, "started", "done", "called", "not_before", "allowed_rooms", "order")
    LISTS_OF_COLUMNS: ClassVar[tuple[str, ...]] = ("planned", "notes", "show")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.notes, self.show = names(self.notes), names(self.show)
        self._check_words("priority", ("routine", "urgent", "emergency"))
        if self.empty_room not in (None, ABOVE, UNASSIGNED):
            raise unknown("meaning of an empty room", self.empty_room, (ABOVE, UNASSIGNED))
        if self.planned and len(self.planned) not in (1, 3):
            raise refusal(
                "bad-option",
                f"--planned names {len(self.planned)} columns. Give three, for preparation, the room and recovery, "
                "or that of the room alone.",
            )
        if len(set(self.planned)) < len(self.planned):
            raise refusal("bad-option", "--planned names a column twice. Name each once.")


@dataclass
class LogOptions(ColumnOptions):
    """The options for reading a log of past cases."""

    stages: Any = ()
    stage_kind: str | None = None
    max_minutes: float = 1440
    keep_duplicates: bool = False
    skip_weekends: bool = False
    holidays: Any = ()
    or_stage: str | int | None = None
    transfers: Any = None
    night: str | None = None

    LISTS_OF_COLUMNS = ("stages", "planned")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.stages, self.routine = names(self.stages), names(self.routine)
        if self.routine and not named_column(self.priority):
            raise refusal("bad-option", "--routine lists values of a column. Name that column with --priority.")
        if self.stage_kind not in (None, *STAGE_KINDS):
            raise unknown("stage kind", self.stage_kind, STAGE_KINDS)
        positive_number("max_minutes", self.max_minutes)
        if not isinstance(self.holidays, Path) and not names(self.holidays):
            self.holidays = None
        if self.transfers is not None:
            self.transfers = [name for name in names(self.transfers) if name.lower() != "none"]
        self.night_hours = _night_hours(self.night)


def role_of(option: str) -> str:
    """Return the name of an option's role: "case-id" for `case_id`."""
    return option.replace("_", "-")


def flag(option: str) -> str:
    """Return an option as it is typed on the command line: "--case-id" for `case_id`."""
    return f"--{role_of(option)}"


def named_column(name: str | None) -> str | None:
    """Return the name of a column, or None if there is none or it is the word "none".

    That word says that the file has no such column, where one would otherwise be looked for.
    """
    return None if name is None or str(name).lower() == "none" else name


def asks_for_demo(source: object, *words: str) -> bool:
    """Return whether a source is one of the words for the lab's own data. A file of that name comes first."""
    return isinstance(source, str) and source in words and not Path(source).is_file()


def _night_hours(night: object) -> tuple[int, int] | None:
    """Return the start and end of --night in milliseconds from midnight, or None if the user wants no night.

    If the option is not given, they are the usual ones. Raise InputError unless they are an evening and a morning.
    """
    if night is not None and str(night).lower() in ("none", "false"):
        return None
    ends = [hour_of_day(end.strip()) for end in str(night or USUAL_NIGHT).split("-")]
    times = [round(end * MINUTE) for end in ends if end is not None]
    if len(times) == len(ends) == 2:
        dusk = times[0] or DAY  # a night from 00:00 begins as the day ends
        dawn = times[1]
        if dawn < dusk <= DAY:
            return dusk, dawn
    raise refusal(
        "bad-option",
        f'--night "{night}" is not allowed. Give an evening and a morning, as in 19:00-06:00, or none.',
    )


def names(value: object) -> list[str]:
    """Return the names that an option gives, as text with commas, a list, one value or None. Drop empty ones."""
    if value is None:
        return []
    if isinstance(value, str | Path):
        value = str(value).split(",")
    parts = value if isinstance(value, Iterable) else [value]
    return [str(part).strip() for part in parts if str(part).strip()]


def iso_date(name: str, value: object) -> datetime.date:
    """Return the date of a value written as YYYY-MM-DD, or raise InputError. `name` is the option that gave it."""
    try:
        return datetime.datetime.fromisoformat(str(value)).date()
    except ValueError:
        raise refusal("bad-option", f'{name}: "{value}" is not a date. Write it as YYYY-MM-DD.') from None
