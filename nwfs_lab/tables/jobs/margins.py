"""Rows of a table that are no jobs: units, totals, remarks, other figures, and the start of another table."""

import re

from nwfs_lab.support import InputError
from nwfs_lab.tables.grid import Row, key
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.header import is_word
from nwfs_lab.tables.jobs.table import Aside, Table
from nwfs_lab.tables.numbers import is_missing, is_numeric
from nwfs_lab.tables.units import unit_named

_PER_MACHINE = "cost|kosten|price|rate|speed"


def set_aside_units(table: Table) -> None:
    for row in table.body[:1] + table.body[-1:] if len(table.body) > 1 else ():
        cells = [cell for cell in row.cells if not is_missing(cell)]
        if (
            cells
            and not any(map(is_numeric, cells))
            and 2 * sum(bool(unit_named(cell)) for cell in cells) >= len(cells)
        ):
            missing = table.width - len(row.cells) if table.grid.separator == " " else 0
            table.units = Row(row.line, [""] * missing + row.cells)
            table.body.remove(row)
            return


def set_aside_totals(table: Table) -> bool:
    """Take labelled totals and remarks off the end. Whether there were totals."""
    grid, wanted, had_totals = table.grid, table.hints.totals, False
    while table.body and wanted is not False:
        last = table.body[-1]
        cells = [cell for cell in last.cells if cell]
        if _is_remark(table.body, cells):
            grid.warnings.append(f'{grid.place(last.line)} was taken for a remark: "{cells[0][:60]}".')
        elif any(map(headings.is_total, cells[:2])) or _is_extreme(table.body) or (wanted and not had_totals):
            had_totals = True
            table.notes.append(f"totals in {grid.unit} {last.line} left out")
        else:
            break
        table.body.pop()
    if not table.body:
        raise InputError(f"{grid.source} has no rows of times. Give a row a job.")
    for row in table.body if wanted is not False else ():
        label = next(filter(None, row.cells))
        if not label[0].isdigit() and headings.is_total(label):
            raise grid.error(row.line, None, "a row of totals stands among the jobs. Remove it.")
    return had_totals


def _is_extreme(body: list[Row]) -> bool:
    """Max may be a name, but not where other statistics are."""
    labels = [key(next(filter(None, row.cells))).rstrip(".:") for row in body[-4:]]
    statistics = [label for label in labels if label in ("min", "max") or headings.is_total(label)]
    numbered = all(map(headings.stem, labels[:2])) and len(labels) > 2
    return labels[-1] in ("min", "max") and (len(statistics) > 1 or numbered)


def _is_remark(body: list[Row], cells: list[str]) -> bool:
    """A remark under the table is set off by a gap, or is a whole sentence. A lone name is a row cut short."""
    if len(cells) > 1 or len(body) == 1 or len(body[0].cells) == 1 or not is_word(cells[0]):
        return False
    return body[-1].line > body[-2].line + 1 or len(cells[0].split()) > 3


def check_one_table(table: Table) -> None:
    """Headings that are repeated, as on each printed page, are passed over. Any others begin another table."""
    grid, body = table.grid, table.body
    wordy = [
        position for position, row in enumerate(body[:-1]) if position and not any(map(is_numeric, reversed(row.cells)))
    ]
    again = [
        position
        for position in wordy
        if table.header and list(map(key, body[position].cells)) == list(map(key, table.header.cells))
    ]
    names = [row.cells[0] for position, row in enumerate(body) if position not in again] if again else []
    for position in wordy:
        cells = [cell for cell in body[position].cells if cell]
        if position in again and len(set(names)) == len(names) and all(map(is_word, names)):
            continue
        set_off = body[position].line > body[position - 1].line + 1
        if all(map(is_word, cells)) and (len(cells) > 1 or set_off or vocabulary.figure_in(cells[0])):
            kind = vocabulary.figure_in(" ".join(cells))
            of_what = f", of {kind}" if kind else ""
            raise grid.error(
                body[position].line, None, f'"{" ".join(cells)[:60]}" begins another table{of_what}. '
                "Keep the processing times of one instance alone in the file: all rows would be read as jobs."
            )  # fmt: skip
    table.body = [row for position, row in enumerate(body) if position not in again]


def set_aside_figures(table: Table, names: int, by_machine: bool) -> None:
    """Rows such as "Due date" among machines, or "Capacity" among jobs."""
    labels = table.cells(names)
    if by_machine:
        symbols = vocabulary.figures_by_symbol(labels)
        kinds = [vocabulary.figure_in(label) or kind for label, kind in zip(labels, symbols, strict=True)]
    else:
        # What is not a job stands at an end of the table.
        ends = {*range(3), *range(len(labels) - 4, len(labels))}
        kinds = [vocabulary.figure_named(label) if position in ends else None for position, label in enumerate(labels)]
        # Among other names, "Date" may be a cake.
        if not any(map(headings.stem, labels[:10])):
            kinds = [
                kind if kind != vocabulary.OTHER or re.search(_PER_MACHINE, key(label)) else None
                for label, kind in zip(labels, kinds, strict=True)
            ]
    if all(kinds):
        return
    for row, label, kind in zip(table.body, labels, kinds, strict=True):
        if kind:
            remedy = "name all the machines' rows with --columns A,B,C" if by_machine else "give it another name"
            what, other = f'{table.grid.place(row.line)}: "{label}"', "machine" if by_machine else "job"
            table.notes.append(f'row "{label}" not a {other}')
            table.aside.append(Aside(row, kind, label, what, f"If it is a {other}, {remedy}."))
    table.body = [row for row, kind in zip(table.body, kinds, strict=True) if not kind]
