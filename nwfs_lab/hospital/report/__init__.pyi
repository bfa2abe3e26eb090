from .page import answers as answers
from .page import cautions as cautions
from .page import headline as headline
from .page import summary_table as summary_table
from .page import write_study_report as write_study_report
