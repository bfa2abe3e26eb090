"""Any instance as a hybrid shop, or with random setups."""

from typing import Any

from nwfs_lab.problem import Instance, check_setup_size, digest_of_times
from nwfs_lab.support import InputError, stream, whole_number

MAX_SETUP = 10**9


def varied(instance: Instance, capacities: Any = None, setups: Any = None) -> Instance:
    """Return the instance with these machines per stage, and with random setups. None leaves that part as it is.

    `setups` is the longest one, and 0 removes them. They are whole, uniform from 1, and depend on nothing but that
    number and the times.
    """
    parts = {} if capacities is None else {"capacities": capacities}
    try:
        if setups is not None and whole_number("setups", setups):
            if setups > MAX_SETUP:
                raise InputError(f"setups={setups} is not allowed. Give at most {MAX_SETUP:,}.")
            n, m = instance.ticks.shape
            check_setup_size(n, m, "It")
            parts["setups"] = stream("setups", digest_of_times(instance)).integers(1, int(setups) + 1, (m, n, n))
            parts["setups"][:, range(n), range(n)] = 0
        elif setups is not None:
            parts["setups"] = None
        return instance.changed(**parts) if parts else instance
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None
