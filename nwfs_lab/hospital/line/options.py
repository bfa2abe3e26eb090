"""A study's own options, checked against its log."""

import math
from numbers import Real
from typing import Any

from nwfs_lab.hospital.records import CaseLog, iso_date
from nwfs_lab.support import InputError


def check_limits(lsl: Any, usl: Any) -> None:
    for option, spec_limit in (("--lsl", lsl), ("--usl", usl)):
        if spec_limit is not None and not (isinstance(spec_limit, Real) and math.isfinite(spec_limit)):
            raise InputError(f"{option} {spec_limit} is not allowed. Give a number of minutes.")
    if lsl is not None and usl is not None and lsl >= usl:
        raise InputError(f"--lsl {lsl:g} is not below --usl {usl:g}. Give the lower limit as --lsl.")


def baseline_day(until: Any, log: CaseLog) -> str | None:
    if until is None:
        return None
    if not isinstance(log.lines[0].day, int):
        return str(iso_date("--baseline-until", until))
    if not str(until).isdecimal():
        raise InputError(f'--baseline-until "{until}" is not a day number, and the log\'s days are. Give a number.')
    return str(until)
