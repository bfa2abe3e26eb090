"""A plan meets actual times: replaying it under a policy, on given or random scenarios."""

from nwfs_lab.simulation.played import Played
from nwfs_lab.simulation.replaying import POLICIES, check_replays, replay
from nwfs_lab.simulation.scenarios import FIGURES, ReplayRequest, try_out
