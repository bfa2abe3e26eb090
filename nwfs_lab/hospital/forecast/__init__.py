"""What earlier days of the operating rooms say of a coming one: its durations, its starts and its overtime."""

from nwfs_lab.hospital.forecast.baseline import OVERTIME
from nwfs_lab.hospital.forecast.calibration import Risk, variance_of_mean
from nwfs_lab.hospital.forecast.case_arrays import Experience
from nwfs_lab.hospital.forecast.drawn_days import DRAWN_DAYS, Forecast
from nwfs_lab.hospital.forecast.hindcasts import WARM_UP, Hindcast, Hindcasts
from nwfs_lab.hospital.forecast.history import History, Outlook, history_of
from nwfs_lab.hospital.forecast.list_to_day import suite_day, with_durations
from nwfs_lab.hospital.forecast.morning_estimates import Foresight, known_each_morning
from nwfs_lab.hospital.forecast.one_clock import at_todays_pace, with_usual_turnovers, within_ranges
from nwfs_lab.hospital.forecast.options import Given, limit_of
from nwfs_lab.hospital.forecast.ranges import PROMISED_SHARE, interval_score
from nwfs_lab.hospital.forecast.spread import ENOUGH, Spread
