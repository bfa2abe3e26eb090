"""Recognise the names of time zones, in English abbreviations and in the languages of Babel's Unicode CLDR.

All that a duration needs of a zone is whether it is summer time, so no true offset is looked up.
"""

import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from nwfs_lab.tables.dates.languages import letters, locales

if TYPE_CHECKING:
    from babel import Locale

GREENWICH = "GMT"  # CLDR's name for the region that offsets in numbers count from


class Zone(NamedTuple):
    """A time zone, as a region and whether summer time holds there."""

    region: str  # the same in summer and in winter
    summer: bool = False


_COMMON = {
    **dict.fromkeys(("z", "utc", "gmt"), Zone(GREENWICH)),
    "bst": Zone(GREENWICH, summer=True),
    **dict.fromkeys(("cet", "mez"), Zone("Europe_Central")),
    **dict.fromkeys(("cest", "mesz"), Zone("Europe_Central", summer=True)),
    "eet": Zone("Europe_Eastern"),
    "eest": Zone("Europe_Eastern", summer=True),
    "wet": Zone("Europe_Western"),
    "west": Zone("Europe_Western", summer=True),
    "msk": Zone("Moscow"),
}
# The likes of "est", "pdt" and "aedt", with the region's letters and s or d as groups.
_STANDARD_OR_DAYLIGHT = re.compile(r"([a-z]{1,2})([sd])t")


def common_zone(name: str) -> Zone | None:
    """Return the zone of an abbreviation that is known without Babel, such as "cet" or "pdt", or None."""
    if name in _COMMON:
        return _COMMON[name]
    found = _STANDARD_OR_DAYLIGHT.fullmatch(name)
    return Zone(found[1], summer=found[2] == "d") if found else None


@cache
def any_zone(name: str) -> Zone | None:
    """Return the zone whose name has these letters, in the first language that has it, or None."""
    if zone := common_zone(name):
        return zone
    for locale in locales():
        if zone := _zones(locale).get(name):
            return zone
    return None


@cache
def _zones(locale: "Locale") -> dict[str, Zone]:
    """Return the zones that one locale names, by the letters of each name without spaces."""
    from babel.core import get_global

    regions = {**get_global("meta_zones"), "Etc/UTC": GREENWICH, "Europe/London": GREENWICH}
    regions |= dict.fromkeys(("Europe/Dublin", "British", "Irish"), GREENWICH)
    zones = {"".join(letters(locale.zone_formats["gmt"] % "")): Zone(GREENWICH)}
    for place, widths in (*locale.meta_zones.items(), *locale.time_zones.items()):
        for width, variants in (("long", ("generic", "standard", "daylight")), ("short", ("standard", "daylight"))):
            for variant in variants:
                name = "".join(letters(widths.get(width, {}).get(variant, "")))
                zone = Zone(regions.get(place, place), summer=variant == "daylight")
                # A name for summer here and winter there is comparable only with itself.
                zones[name] = zone if zones.get(name, zone).summer == zone.summer else Zone(name)
    return {name: zone for name, zone in zones.items() if name.strip("∅")}  # ∅∅∅ is CLDR's "no name"
