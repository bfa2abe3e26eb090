"""Give each column one role, such as job or time: as the user named it, else by its heading, else as one left over.

A reader only declares its roles. Whatever none of them takes is unused, and is listed as such. A column's `reason` says
in which of the three ways it got its role, and is empty while it has none.
"""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from nwfs_lab.support import listed, refusal, unknown
from nwfs_lab.tables.column import HEADING, LEFT_OVER, UNUSED, Column
from nwfs_lab.tables.grid import Grid, key
from nwfs_lab.tables.units import without_unit

# One "Tank=machine," of the user's roles. A heading may itself hold a comma or an equals sign.
_PAIR = r"\s*(.+?)\s*=\s*([\w-]+)\s*(?:,|$)"
_MOST_LISTED = 30
_Column = TypeVar("_Column", bound=Column)


@dataclass(frozen=True)
class Role:
    """A role that a reader offers, with the tests by which it chooses its column or columns."""

    name: str
    heads: Callable[[str], object] | None  # whether a heading says so. With None it takes what is left over
    fits: Callable[[Column], object] = lambda column: True  # whether the cells allow it
    rank: Callable[[Column], Any] = lambda column: 0  # the highest of several gets it, and a tie is refused
    is_many: bool = False  # whether it takes every column that fits
    note: str = ""


def assign(grid: Grid, columns: Sequence[Column], roles: Iterable[Role]) -> None:
    """Let each role in turn take its columns among those that have none yet. Raise InputError on a tie."""
    for role in roles:
        if not role.is_many and with_role(columns, role.name):
            continue
        free = [column for column in columns if not column.reason]
        found = [column for column in free if (not role.heads or role.heads(column.heading)) and role.fits(column)]
        if len(found) > 1 and not role.is_many:
            highest = max(map(role.rank, found))
            found = [column for column in found if role.rank(column) == highest]
            if len(found) > 1:
                choices = " or ".join(give_roles(grid, {column: role.name}) for column in found[:3])
                problem = f"{listed(column.label for column in found)} may each have the role {role.name}"
                raise refusal("ambiguous-role", f"{grid.source}: {problem}. Say which with {choices}.")
        for column in found:
            column.take(role.name, HEADING if role.heads else LEFT_OVER, role.note)


def with_role(columns: Iterable[Column], role: str) -> list[Column]:
    """Return the columns that have this role."""
    return [column for column in columns if column.role == role]


def roles_as_text(given: Any) -> str | None:
    """Return roles as "Tank=machine,Racks=unused". They may be given so, as a list of such texts, or as a mapping."""
    if isinstance(given, Mapping):
        given = [f"{name}={role}" for name, role in given.items()]
    if isinstance(given, list | tuple):
        return ",".join(map(str, given)) or None
    return str(given or "") or None


def parse_roles(given: Any, valid: Sequence[str]) -> dict[str, str]:
    """Return the role that the user gave to each column, by its name. Raise InputError if one is not `valid`."""
    text = roles_as_text(given) or ""
    if re.sub(_PAIR, "", text, flags=re.DOTALL):
        raise refusal("bad-option", f'The roles "{text}" cannot be read. Write as in "Tank=machine,Racks=unused".')
    pairs = given.items() if isinstance(given, Mapping) else re.findall(_PAIR, text, re.DOTALL)
    roles = {str(name): str(role).lower().replace("_", "-") for name, role in pairs}
    for role in roles.values():
        if role not in (*valid, UNUSED):
            raise unknown("role", role, [*valid, UNUSED])
    return roles


def called(columns: Sequence[_Column], name: str) -> list[_Column]:
    """Return the columns that a user means by a name: a heading, with or without its unit, or a number from 1."""
    wanted = key(name)
    if by_heading := [column for column in columns if key(column.heading) == wanted]:
        return by_heading
    if by_stem := [column for column in columns if key(without_unit(column.heading)[0]) == wanted]:
        return by_stem
    return [column for column in columns if column.noun == "column" and str(column.position + 1) == wanted]


def one_called(grid: Grid, columns: Sequence[Column], name: str, remedy: str = "") -> Column:
    """Return the only column of this name, or raise InputError."""
    if not (found := called(columns, name)):
        choices = [column.heading or str(column.position + 1) for column in columns]
        raise unknown(f"column of {grid.source}", name, choices, remedy)
    if len(found) > 1:
        numbers = listed(column.position + 1 for column in found)
        raise refusal("repeated", f'{grid.source}: columns {numbers} are called "{name}". Give one by its number.')
    return found[0]


def give_roles(grid: Grid, roles: Mapping[Column, str]) -> str:
    """Return the flag that gives these columns these roles, such as --roles "Tank=machine", ready to be typed."""
    pairs = []
    for column, role in roles.items():
        is_known_by_heading = column.noun != "column" or called(grid.columns, column.heading) == [column]
        # A leading hyphen would pass for a flag, and "a=b," within a heading for a role.
        is_typable = re.fullmatch(r"[^-\n][^\n]*", column.heading) and not re.search(r"=\s*[\w-]+\s*,", column.heading)
        name = column.heading if is_known_by_heading and is_typable else column.position + 1
        pairs.append(f"{name}={role}")
    text = ",".join(pairs)
    return f"--roles {shlex.quote(text)}" if re.search(r'["$`!\\]', text) else f'--roles "{text}"'


def list_columns(columns: Iterable[Column]) -> str:
    """Return their headings, each with its note, as in '"Racks" and "Price" (other figures)'."""
    labels = dict.fromkeys(f"{column.label} ({column.note})" if column.note else column.label for column in columns)
    return listed(labels, _MOST_LISTED)


def unused_in(columns: Iterable[Column]) -> list[Column]:
    """Return the columns that hold something, and have no effect on the result."""
    return [column for column in columns if column.is_unused and column.sample]
