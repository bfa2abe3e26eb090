"""Instance generators, file readers and the catalogue of best-known values."""

from nwfs_lab.hooks import Functions, hookimpl


@hookimpl
def nwfs_generators() -> Functions:
    from nwfs_lab.instances.files import file
    from nwfs_lab.instances.random_sets import random, small
    from nwfs_lab.instances.taillard import taillard

    return {"taillard": taillard, "small": small, "random": random, "file": file}
