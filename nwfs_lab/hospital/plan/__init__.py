"""Plan one operating day from a list of cases, as `nwfs-lab plan` does."""

from nwfs_lab.hospital.plan.api import plan_day
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.plan.sheet import DaySheet
