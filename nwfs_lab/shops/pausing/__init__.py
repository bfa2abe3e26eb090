"""The search and the bounds of the lines on which a job may pause between two machines: blocking and waiting."""

from nwfs_lab.shops.pausing.bounds import pausing_bounds
from nwfs_lab.shops.pausing.rounding import Pause
from nwfs_lab.shops.pausing.solving import prove_pausing, search_pausing
