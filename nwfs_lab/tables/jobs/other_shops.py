"""The messages for a file that describes a shop, or a part of one, that cannot be read.

Such a file is refused, since its times alone would answer another question.
"""

from nwfs_lab.support import InputError, refusal
from nwfs_lab.tables.jobs import vocabulary

GIVE_PLANT = "--shop plant (or instances.shop=plant in a sweep)"
JOB_SHOP = "This is a job shop or open shop file; only flow shops, with one order of machines, can be solved."
ONCE_ON_EACH = f"If it is one, to which a job returns, give {GIVE_PLANT}."
GIVE_CAPACITIES = "--capacities 2,3,2 (or instances.capacities in a sweep)"
GIVE_FACTORIES = "--shop factories --shop-option count=N (or shop=factories shop.count=N in a sweep)"
GIVE_SETUPS = "Instance(times, setups=...)"
NO_SETUP = (
    "If that changeover is barred, write a time longer than any whole schedule, such as 1000000: a schedule that is "
    "shorter has avoided it. Write 0 only if it is allowed, and takes no time."
)
_REFUSALS = {
    vocabulary.CAPACITIES: "these may be the numbers of parallel machines of a hybrid flow shop, but are not plainly "
    'one for each stage. Write them so under the name "machines per stage", or take them out and give '
    f"{GIVE_CAPACITIES}.",
    vocabulary.FACTORIES: "this seems to count factories, in a layout that is not read. "
    f"Take it out, and if it does, give {GIVE_FACTORIES}.",
    vocabulary.SETUPS: "these are setup times, but not plainly a matrix for each machine, with a row for the job "
    f"before and a column for the job after. Write them so, or take them out and give them to {GIVE_SETUPS}.",
    vocabulary.RELEASES: "these may be release dates or the times at which machines become free. Give a release date "
    "for each job, or take them out and give the machines' times to Instance(times, ready=...).",
}


def other_shop(place: str, kind: str, more: str = "") -> InputError:
    """Return the InputError for figures of this kind, such as setups, that cannot be read. `more` ends it."""
    return refusal("other-shop", f"{place}: {_REFUSALS[kind]}{more}")
