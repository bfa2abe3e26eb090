"""The no-wait shop with several identical machines a stage."""

from nwfs_lab.shops.parallel.shop import Stages
