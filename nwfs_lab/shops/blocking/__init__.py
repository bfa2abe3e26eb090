"""The shop with no room between its machines."""

from nwfs_lab.shops.blocking.shop import blocked_passage, blocking
