"""What goes into a report, and how it is written."""

from nwfs_lab.report.pages.across import rho_tables
from nwfs_lab.report.pages.document import Block, Bullets, Callout, Document, Folded, Section
from nwfs_lab.report.pages.leaderboards import leaderboard
from nwfs_lab.report.pages.options import tuning_answer, tuning_verdict
from nwfs_lab.report.pages.shops import shop_tables
from nwfs_lab.report.pages.significance import answer, interval, winners
from nwfs_lab.report.pages.sweep import question_answers, sweep_document, sweep_report
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed
