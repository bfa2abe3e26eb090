from .page import answers as answers
from .page import cautions as cautions
from .page import headline as headline
from .page import study_report as study_report
from .page import summary_table as summary_table
