from .gantt import plant_gantt as plant_gantt
from .page import plant_page as plant_page
from .plan import LATE_HEADER as LATE_HEADER
from .plan import MOVE_HEADER as MOVE_HEADER
from .plan import PlantPlan as PlantPlan
from .sheets import as_text as as_text
from .sheets import timetable_rows as timetable_rows
from .sheets import write_timetable as write_timetable
