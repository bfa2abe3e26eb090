"""Read the tables in which papers print their results: a row an instance, and a column or a row a method.

sheet.py leads the work. sections.py cuts a sheet into tables, block.py a table into blocks that stand side by side,
choice.py picks a block's columns of values, and body.py reads its rows.
"""

from nwfs_lab.tables.papers.columns import ROLES, VALUE, PaperColumn, answering_to
from nwfs_lab.tables.papers.readings import PaperReading, PrintedValue
from nwfs_lab.tables.papers.runs import summarised
from nwfs_lab.tables.papers.sheet import PaperSheet, read_sheet
from nwfs_lab.tables.papers.sought import seeking
from nwfs_lab.tables.papers.vocabulary import method_of_sheet
