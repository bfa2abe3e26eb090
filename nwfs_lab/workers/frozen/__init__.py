"""A heuristic's code, copied once when the work is planned. Workers run that copy and no other."""

from nwfs_lab.workers.frozen.freezing import Freezer, users_code
from nwfs_lab.workers.frozen.parts import Frozen, Shipment, framework_hash
from nwfs_lab.workers.frozen.thawing import Thawed, thaw
