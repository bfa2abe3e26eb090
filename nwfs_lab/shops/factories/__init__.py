"""The shop of several identical no-wait lines."""

from nwfs_lab.shops.factories.shop import factories
