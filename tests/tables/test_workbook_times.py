"""Cells that are formatted as dates or times, in both of Excel's date systems."""

from pathlib import Path

import pytest
import xlsxwriter

from nwfs_lab import InputError, read_instances
from nwfs_lab.tables import open_grids


def cells(number_format, values, date_1904=False):
    """Write the values as one row, and return that row as it is read."""
    with xlsxwriter.Workbook("book.xlsx", {"date_1904": date_1904}) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
        sheet.write_row(0, 0, values, style)
        sheet.write_formula(0, len(values), "=A1", style, values[0])
    (row,) = open_grids(Path("book.xlsx"), 10, "")[0].rows
    assert row.cells[-1] == row.cells[0]
    return row.cells[:-1]


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("number_format", ["[h]:mm", "h:mm", "mm:ss"])
def test_a_duration_is_one_in_any_format_and_date_system(number_format, date_1904):
    hours = [-6, -30, 0, 6, 24, 30, 1400, 1476, 8000]
    assert cells(number_format, [hour / 24 for hour in hours], date_1904) == [f"{hour}:00:00" for hour in hours]


def test_the_times_of_a_1904_workbook_are_read_and_its_dates_stay_dates():
    cells("h:mm", [1.25, 0.5], date_1904=True)
    assert read_instances("book.xlsx")[0].times.tolist() == [[1800, 720, 1800]]
    assert cells("yyyy-mm-dd hh:mm", [44_000.5], date_1904=True) == ["2024-06-19 12:00:00"]


def test_a_large_number_in_a_date_cell_is_that_number():
    assert cells("yyyy-mm-dd", [20_260_302, 1e10]) == ["20260302", "10000000000"]


@pytest.mark.parametrize(("number_format", "value"), [("[h]:mm", 1e10), ("yyyy-mm-dd", -1e20)])
def test_a_number_that_calamine_cannot_convert_is_refused(number_format, value):
    with pytest.raises(InputError, match="book.xlsx: .* too large to be one"):
        cells(number_format, [value])
