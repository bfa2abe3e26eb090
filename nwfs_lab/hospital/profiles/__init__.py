"""A hospital's settings in one file, for its plans, studies and backtests."""

from nwfs_lab.hospital.profiles.applying import takes_a_profile
