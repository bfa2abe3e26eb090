"""Flags that several commands share, and the reading of their values. Nothing heavy is imported here."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nwfs_lab.support import shipped

_EXAMPLES = {"example": "bakery.csv", "orders": "order_book.csv"}


def add_output_dir(parser: argparse.ArgumentParser) -> None:
    """Add --output-dir, the folder in which results are stored."""
    parser.add_argument("--output-dir", default="outputs", metavar="DIR", help="where results live (default: outputs)")


def yes_or_no(text: str) -> bool:
    """Return the truth that a flag's value spells, as true, false, yes or no. Refuse any other word."""
    if text.lower() not in ("true", "false", "yes", "no"):
        raise argparse.ArgumentTypeError("give true or false")
    return text.lower() in ("true", "yes")


def add_roles(parser: Any, where: str = "") -> None:
    """Add --roles, by which a user says what some columns hold. `where` names the table in its help."""
    about = f'what some columns are{where}, as in "Tank=machine,Racks=unused"; nwfs-lab inspect shows their roles'
    parser.add_argument("--roles", action="append", metavar="COL=ROLE,...", help=about)


def example_or_path(name: str) -> str | Path:
    """Return the file of the shipped example of this name, unless a file has the name. Else return the name."""
    return shipped("examples") / _EXAMPLES[name] if name in _EXAMPLES and not Path(name).exists() else name


def add_table_options(parser: argparse.ArgumentParser) -> Any:
    """Add a group of flags on how to read a table's file, and return the group."""
    group = parser.add_argument_group("reading the file, where it cannot be told")
    add_roles(group)
    group.add_argument("--decimal", metavar="point|comma", help="the decimal mark")
    group.add_argument("--separator", metavar="CHAR", help="one character, tab or space")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    group.add_argument("--sheet", metavar="NAMES", help="a workbook's sheets, or all (default: the first with data)")
    group.add_argument("--hidden", type=yes_or_no, metavar="true|false", help="whether hidden rows and columns count")
    return group


def given_flags(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Return the values of those of the named flags that the command has, and that are not None."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}
