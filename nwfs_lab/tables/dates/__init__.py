"""Dates and times of day, as people and programs write them in many languages."""

from nwfs_lab.tables.dates.calendars import ORDERS, Calendar, Moment, dates_in, split
from nwfs_lab.tables.dates.languages import unmarked
from nwfs_lab.tables.dates.times_of_day import DAY, HOUR, MINUTE, time_of_day
from nwfs_lab.tables.dates.wall_clock import moment_at, seconds_at, zone_named
from nwfs_lab.tables.dates.weekdays import weekdays_in
