"""The shop of a real plant: routes, unequal machines, changeovers by family, calendars and deadlines."""

from nwfs_lab.shops.plant.alone import earliest_completion, fits_alone
from nwfs_lab.shops.plant.from_table import declared_rule, plant
from nwfs_lab.shops.plant.model import NEVER, Machine, Option, Order, OrderStep, Placement, Plant
from nwfs_lab.shops.plant.rules import PlannedOperation, faults_in, runs_in
from nwfs_lab.shops.plant.shop import PLANT, PlantShop
