"""The thesis's study: each room-day as a no-wait line, compared with history, with control charts."""

from nwfs_lab.hospital.line.about import ClockFacts, DayView, OverlapFacts, StudyAbout, SuiteFacts
from nwfs_lab.hospital.line.answer import (
    BASES,
    answers,
    cautions,
    gains,
    headline,
    name_of,
    no_gain,
    planning_notes,
    summary_table,
    urgency_text,
)
from nwfs_lab.hospital.line.calls import NOTICED
from nwfs_lab.hospital.line.checks import MOST_FASTER, MOST_SHARED, Finding, model_error
from nwfs_lab.hospital.line.costs import COSTS, cost_table, costs_caption, figure_cell, shown_costs
from nwfs_lab.hospital.line.options import baseline_day, check_limits, chosen_methods
from nwfs_lab.hospital.line.page import line_report, report_files
from nwfs_lab.hospital.line.results import HISTORICAL, SHORTEST, Study, stored_study
from nwfs_lab.hospital.line.sequencing import propose, without_failures
from nwfs_lab.hospital.line.study import compare_with_history, facts
