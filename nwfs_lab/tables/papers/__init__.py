"""The layouts in which papers print their results."""

from nwfs_lab.tables.papers.columns import ROLES, VALUE, PaperColumn, answering_to
from nwfs_lab.tables.papers.readings import PaperReading, PrintedValue
from nwfs_lab.tables.papers.runs import summarised
from nwfs_lab.tables.papers.sheet import PaperSheet, read_sheet
from nwfs_lab.tables.papers.sought import seeking
from nwfs_lab.tables.papers.vocabulary import method_of_sheet
