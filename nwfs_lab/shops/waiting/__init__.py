"""The shop in which a job may wait between two machines."""

from nwfs_lab.shops.waiting.shop import waiting
