"""Two tables of a study in the suite, for the terminal and the report.

The what-ifs show each order under other numbers of recovery beds or holding bays, or other turnovers. The managers'
figures come from the log alone. APFT is the average patient flow time.
"""

from collections.abc import Mapping

import pandas as pd

from nwfs_lab.hospital.line import BASES, COSTS, HISTORICAL, Study, costs_caption, figure_cell, shown_costs
from nwfs_lab.report.pages import MISSING, ReportTable


def what_if_table(study: Study) -> ReportTable | None:
    """Return the table of each order's APFT, gain and costs under each what-if, or None if there are none."""
    if (found := study.what_if).empty:
        return None
    varied = [name for name in ("beds", "bays", "turnover") if found[name].nunique(dropna=False) > 1]
    columns = [
        name for name in shown_costs(study, found) if name not in ("waited_percent", "called_blocked", "called_apft")
    ]
    rows = []
    for _, row in found.iterrows():
        supply = ["unlimited" if pd.isna(row[name]) else f"{row[name]:g}" for name in varied]
        gain = MISSING if row["order"] == HISTORICAL or study.contradicted else figure_cell(row["gain"])
        costs = [figure_cell(row[name]) for name in columns]
        rows.append([*supply, row["order"], figure_cell(row["apft"]), gain, *costs])
    basis = BASES["planned" if study.about["planned"] else "hindsight"]
    caption = f"Each day is ordered again, with {basis}. The gain is over the recorded order with the same values. "
    if study.contradicted:
        caption += "The log contradicts the model, so these hold for the model alone. "
    header = [*varied, "order", "APFT", "gain", *(COSTS[name][0] for name in columns)]
    return ReportTable("what_if", caption + costs_caption(columns), header, rows, left=len(varied) + 1)


def _figure_labels(on_time: int, as_booked: int) -> Mapping[str, tuple[str, str]]:
    """Return each managers' figure's label and what it measures, with these two tolerances in minutes."""
    return {
        "first_on_time_percent": ("First cases on time", f"% in the room within {on_time} minutes of their time"),
        "first_delay": ("Delay of first cases", "minutes; an early one counts as 0"),
        "turnover": ("Turnover", "minutes from one patient out to the next in"),
        "room_day": ("A room's day", "minutes from the first patient in to the last out"),
        "utilisation": ("Utilisation of that day", "% with a patient in the room"),
        "session_utilisation": ("Utilisation of the session", "% with a patient of the list in the room"),
        "overtime": ("Overtime", "minutes a room-day after the session"),
        "overtime_percent": ("Room-days with overtime", "%"),
        "booking_error": ("Bookings: mean overrun", "minutes in the room, actual less booked"),
        "booking_absolute_error": ("Bookings: mean error", "minutes either way"),
        "as_booked_percent": ("Bookings that held", f"% within {as_booked} minutes"),
        "cancelled_percent": ("Cancellations", "% of the cases in the log"),
    }


def managers_table(study: Study) -> ReportTable | None:
    """Return the table of those managers' figures that the log can give, or None if it gives none."""
    recorded = study.recorded
    rows = [
        [*words, figure_cell(recorded[name])]
        for name, words in _figure_labels(*study.about["suite"]["tolerances"]).items()
        if recorded.get(name) is not None
    ]
    caption = "From the log alone, with no model."
    return ReportTable("recorded", caption, ["figure", "measured as", "value"], rows, left=2) if rows else None
