from .comparison import comparisons as comparisons
from .comparison import footnotes as footnotes
from .comparison import marked as marked
from .schedule_facts import front_table as front_table
from .schedule_facts import gap as gap
from .schedule_facts import timetable as timetable
from .wording import options_in_words as options_in_words
