"""Cut a sheet of a paper's results into its tables: each a title, one or more rows of headings, and the rows below.

A row without figures may be a title, headings, a note or the name of a group, so such rows wait until the next row of
figures. The anchor is the row of headings that shows where the instances are. `last` is the table above, if any.
"""

import re
from dataclasses import dataclass, field

from nwfs_lab.tables.grid import Row, key
from nwfs_lab.tables.papers.cells import group_size, is_figure, is_size, unmarked
from nwfs_lab.tables.papers.sought import named_roles
from nwfs_lab.tables.papers.vocabulary import (
    HeadingMeaning,
    is_note,
    meaning_of,
    meaning_of_title,
    objective_alone,
    role_of,
)
from nwfs_lab.tables.table import find_header

INSTANCE_ROLES = ("instance", "name", "case")  # the surest first
_HEAD_ROWS = 50
# The start of "Table 3", "Tab. A.1", "Table IV" or "Panel B".
_CAPTION = re.compile(r"(?i)(table|tab\.|panel)\s*([A-Z]?\.?\d|[IVX]+\b|[A-Z]\b)")
# What shows a text to be a title: one of these words, or more than five of any.
_TITLE_WORDS = re.compile(r"(?i)instances|benchmark|problems|comparison|(\S+ ){5}")


@dataclass
class TableSection:
    """One table of a sheet: the lines of its title, its rows of headings and the rows below them."""

    title: list[str]
    headings: list[Row]
    instances: list[int]  # the columns that name instances: one for each block, if blocks stand side by side
    rows: list[Row] = field(default_factory=list)


def tables_of(rows: list[Row]) -> list[TableSection]:
    """Return the tables in a sheet's rows, from the top down."""
    tables: list[TableSection] = []
    waiting: list[Row] = []  # rows without figures: only the next row of figures shows what they are
    for row in rows:
        if not _has_figures(row, waiting, tables):
            waiting.append(row)
            continue
        if waiting:
            _place_waiting(waiting, row, tables)
            waiting = []
        if tables:
            tables[-1].rows.append(row)
        elif row.line <= _HEAD_ROWS:  # no table has begun, so all the rows so far may yet be its title or headings
            waiting = [earlier for earlier in rows[:_HEAD_ROWS] if earlier.line <= row.line]
    if waiting:
        _place_waiting(waiting, None, tables)
    return tables[1:] if len(tables) > 1 and _is_preamble(tables[0]) else tables


def _has_figures(row: Row, waiting: list[Row], tables: list[TableSection]) -> bool:
    """Tell whether the row is one of figures. Numbers in a row of headings, such as those of runs, do not count."""
    cells = row.cells
    if not any(map(str.isdecimal, cells)) and not any(map(is_figure, cells)):
        return False
    if tables:
        return cells != tables[-1].headings[-1].cells
    if _counts_runs(row):
        return False
    return not _instance_columns(row) or any(map(_is_surely_headings, waiting[-_HEAD_ROWS:]))


def _is_surely_headings(row: Row) -> bool:
    """Tell whether the row heads the instances, and has over two cells or the name of an objective."""
    return bool(_instance_columns(row)) and (
        len(row.cells) - row.cells.count("") > 2 or any(map(objective_alone, row.cells))
    )


def _counts_runs(row: Row) -> bool:
    """Tell whether the row is the 1, 2, 3 below a heading "Run"."""
    figures = [cell for cell in row.cells if is_figure(cell)]
    return not row.cells[0] and figures[:2] == ["1", "2"] and all(len(figure) < 3 for figure in figures)


def _is_preamble(table: TableSection) -> bool:
    """Tell whether a table is only a list of settings, as "Benchmark, Taillard" and "Runs, 10" above the results."""
    heading = table.headings[-1].cells
    is_numbered = any(re.search(r"\d", row.cells[0]) for row in table.rows)
    return len(heading) == 2 and not objective_alone(heading[1]) and not is_numbered


def _place_waiting(waiting: list[Row], below: Row | None, tables: list[TableSection]) -> None:
    """Add rows without figures to `tables`: start a new table where they hold headings or a title.

    The rest belong to the table above. `below` is the row of figures that follows them, or None at the end of the
    sheet.
    """
    last = tables[-1] if tables else None
    start, end, instances = _find_headings(waiting, below, last)
    if instances:
        headings = waiting[start:end]
        title = _title(waiting[:start], last)
        if last:
            last.rows += [row for row in waiting[:start] if not _is_title(row)]
            if all(row.cells in [known.cells for known in last.headings] for row in headings):
                headings, instances = last.headings, last.instances
        if not last or (title, headings) != (last.title, last.headings):
            tables.append(TableSection(title, headings, instances))
    if not tables:
        return
    for row in waiting[end:]:
        table = tables[-1]
        if not _is_title(row):
            table.rows.append(row)
        elif below:
            tables.append(TableSection(_title([row], table), table.headings, table.instances))


def _text(row: Row) -> str:
    """Return the row's filled cells, joined by spaces."""
    return " ".join(filter(None, row.cells))


def _is_lone(row: Row) -> bool:
    """Tell whether the row has just one filled cell."""
    return len(row.cells) - row.cells.count("") == 1


def _is_title(row: Row) -> bool:
    """Tell whether the row is a caption, or a lone cell that says what a table holds and is no note."""
    text = _text(row)
    if _CAPTION.match(text):
        return True
    return _is_lone(row) and not is_note(text) and meaning_of_title([text]) != HeadingMeaning()


def _title(rows: list[Row], last: TableSection | None) -> list[str]:
    """Return the lines of the title in these rows, which stand above some headings.

    Headings that come again without a new title, or under "continued", keep the title of the last table.
    """
    if not last:
        return list(map(_text, rows))
    lines = [_text(row) for row in rows if _is_title(row)]
    captions = [position for position, line in enumerate(lines) if _CAPTION.match(line)]
    lines = lines[max(captions, default=0) :]
    is_continued = not lines or re.search(r"(?i)\bcont(inued|'?d)?\b", lines[0])
    return last.title if is_continued and meaning_of_title(lines) == HeadingMeaning() else lines


def _instance_columns(row: Row) -> list[int]:
    """Return the positions at which the row heads instances: as the user named them, else by its surest heading."""
    named = {key(name): role for name, role in named_roles().items()}
    if columns := [column for column, cell in enumerate(row.cells) if named.get(key(cell)) == "instance"]:
        return columns
    for role in INSTANCE_ROLES:
        columns = [column for column, cell in enumerate(row.cells) if role_of(cell) == role and key(cell) not in named]
        if columns and role == "case":
            # Beside "Ta", "TA" is threshold accepting.
            return [column for column in columns if row.cells[column] == row.cells[columns[0]]]
        if columns:
            return columns
    return []


def _find_headings(rows: list[Row], below: Row | None, last: TableSection | None) -> tuple[int, int, list[int]]:
    """Return the start and the end of the rows that are headings, and the positions of the columns of instances.

    The result is (0, 0, []) if there are no headings. `below` is the row of figures that follows, if any.
    """
    anchor, instances = _find_headed(rows, last)
    if not instances:
        anchor, instances = _find_unheaded(rows, below, last)
    if not instances:
        return 0, 0, []
    start, end = anchor, anchor + 1
    while start and _spans(rows[start - 1], rows[start], instances[0]):
        start -= 1
    while end < len(rows) and _subdivides(rows[end], rows[anchor], instances[0]):
        end += 1
    while end > anchor + 1 and _is_lone(rows[end - 1]) and meaning_of(_text(rows[end - 1])).name:
        end -= 1  # the name of the first group of rows
    if below and len(instances) > 1:  # "Problem" may head the sizes, and "Instance" the names
        instances = [column for column in instances if not is_size(below.cell(column))] or instances
    return start, end, instances


def _find_headed(rows: list[Row], last: TableSection | None) -> tuple[int, list[int]]:
    """Return the position of the row with a heading for the instances, and their columns, or (0, [])."""

    def evidence(row: Row) -> int:
        """Score a row as the one that heads the instances: 0 if it is not, 1 if it may be, and 2 if it surely is.

        A row of data that lacks its values may have a remark, or an instance, called "test", and must score 0.
        """
        if _is_lone(row) or not (columns := _instance_columns(row)):
            return 0
        heading = row.cells[columns[0]]
        is_known = not last or role_of(heading) == "instance" or any(heading in old.cells for old in last.headings)
        if not is_known or re.search(r"\d", row.cell((last.instances if last else columns)[0])):
            return 0
        return 1 + _is_surely_headings(row)

    anchor = find_header(rows, evidence, is_data=lambda row: bool(re.search(r"\d", row.cells[0])) and not _is_lone(row))
    return (0, []) if anchor is None else (anchor, _instance_columns(rows[anchor]))


def _find_unheaded(rows: list[Row], below: Row | None, last: TableSection | None) -> tuple[int, list[int]]:
    """Return the position of the last row of headings and the columns of instances, where nothing heads those.

    The instances are then the first column of text in the row `below`. The result is (0, []) if no row fits.
    """
    if not below or (last and any(row.cell(last.instances[0]) for row in last.headings)):
        return 0, []
    texts = [column for column, cell in enumerate(below.cells) if unmarked(cell) and not is_figure(cell)]
    texts = [column for column in texts if not is_size(below.cells[column])]
    if not texts:
        return 0, []
    instance = texts[0]
    for anchor in reversed(range(len(rows))):
        row = rows[anchor]
        if heading := row.cell(instance):
            if not last and len(row.cells) >= len(below.cells) and not re.search(r"\d", heading):
                break  # the column has a heading, but none that is known
            continue
        is_group = _is_lone(row) and (group_size(_text(row)) or (last and row.cells != last.headings[-1].cells))
        if len(row.cells) > instance and not is_group:
            numbered = [column for column in texts[1:] if re.search(r"\d", below.cells[column])]
            return anchor, [instance, *(column for column in numbered if not row.cell(column))]
    return 0, []


def _spans(row: Row, lower: Row, instance: int) -> bool:
    """Tell whether a row above the headings `lower` is of headings too, and no title. `instance` is a column."""
    corner = row.cell(instance)
    spanning = [cell for cell in row.cells[instance + 1 :] if cell]
    if not spanning or any(map(is_figure, spanning)) or len(row.cells) > len(lower.cells) + 3:
        return False
    if len(spanning) == 1 and (_CAPTION.match(spanning[0]) or _TITLE_WORDS.search(spanning[0])):
        return False
    if corner in ("", lower.cell(instance)):
        return all(role_of(cell) or meaning_of(cell).other for cell in row.cells[:instance] if cell)
    return role_of(corner) in ("method", "approach") or (bool(role_of(corner)) and len(spanning) > 1)


def _subdivides(row: Row, anchor: Row, instance: int) -> bool:
    """Tell whether a row below the headings is of headings too: it names no instance, and has no dashes."""
    return row.cell(instance) in ("", anchor.cell(instance)) and all(map(unmarked, filter(None, row.cells)))
