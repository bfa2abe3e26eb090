"""The time that passes between two readings of a shop's clock, which may change for summer time."""

import datetime
import zoneinfo

from nwfs_lab.support import refusal

_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def zone_named(name: str | None) -> datetime.tzinfo | None:
    """Return the time zone of a name such as "Europe/Berlin", or None for a clock that never changes."""
    if name is None:
        return None
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise refusal("bad-option", f'zone="{name}" is no time zone. Give one such as Europe/Berlin.') from None


def seconds_at(moment: datetime.datetime) -> float:
    """Return the seconds that have passed since 1970 at a moment. Without a zone, its clock never changes."""
    return (moment.replace(tzinfo=moment.tzinfo or datetime.UTC) - _EPOCH).total_seconds()


def moment_at(seconds: float, zone: datetime.tzinfo | None) -> datetime.datetime:
    """Return the moment that is so many seconds after the start of 1970, on the zone's clock, or without a zone."""
    moment = _EPOCH + datetime.timedelta(seconds=seconds)
    return moment.astimezone(zone) if zone else moment.replace(tzinfo=None)
