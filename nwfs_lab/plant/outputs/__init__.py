"""A plant's plan for people: its tables, its workbook, its Gantt chart and its page."""

from nwfs_lab.plant.outputs.gantt import plant_gantt
from nwfs_lab.plant.outputs.page import plant_page
from nwfs_lab.plant.outputs.plan import LATE_HEADER, MOVE_HEADER, PlantPlan
from nwfs_lab.plant.outputs.sheets import as_text, timetable_rows, write_timetable
