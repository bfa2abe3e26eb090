"""What an order of the cases costs in overtime, blocking and waiting, as a table for the terminal and the report."""

from typing import Any

import pandas as pd

from nwfs_lab.hospital.line.answer import BASES, name_of
from nwfs_lab.hospital.line.results import Study
from nwfs_lab.report.pages import MISSING, ReportTable

# For each column of a study's summary that is a cost: its heading, and its sentence in the caption.
COSTS = {
    "overtime": ("overtime", "Overtime is minutes a room-day."),
    "blocked": (
        "blocked",
        "Blocked is minutes a case for which a room waits for a bed, with the patient in it or by starting later.",
    ),
    "peak_recovery": ("peak beds", "The peak is the most patients in recovery at once."),
    "waiting": ("waiting", "Waiting is minutes a case beyond preparation, if patients are called as planned."),
    "waited_percent": ("waited %", ""),
    "called_blocked": ("blocked as called", ""),
    "called_apft": ("APFT as called", 'Columns "as called" are under those calls too.'),
}


_OF_BEDS = ("blocked", "peak_recovery", "called_blocked")


def figure_cell(value: Any) -> str:
    """Return a number as a table's cell, with one decimal and never as -0.0, or the mark for a missing one."""
    return MISSING if pd.isna(value) else f"{round(value, 1) + 0:.1f}"


def shown_costs(study: Study, rows: pd.DataFrame) -> list[str]:
    """Return the columns of costs that have values in these rows. Those of beds need a suite with recovery."""
    has_beds = study.model == "suite" and study.about["suite"]["stages"][2]
    known = [name for name in COSTS if name in rows and rows[name].notna().any()]
    return [name for name in known if has_beds or name not in _OF_BEDS]


def costs_caption(columns: list[str]) -> str:
    """Return the caption that explains these columns of costs."""
    return " ".join(filter(None, ("Means over the days.", *(COSTS[name][1] for name in columns))))


def cost_table(study: Study) -> ReportTable | None:
    """Return the table of each order's costs, or None if the study has none to show."""
    if not (columns := shown_costs(study, study.summary)):
        return None
    rows = [
        [name_of(study, row["heuristic"]), BASES[row["basis"]], *(figure_cell(row[name]) for name in columns)]
        for _, row in study.summary.dropna(subset=columns, how="all").iterrows()
    ]
    header = ["order", "based on", *(COSTS[name][0] for name in columns)]
    return ReportTable("costs", costs_caption(columns), header, rows, left=2)
