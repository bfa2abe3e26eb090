"""Times of day as people, databases and statistics packages write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from nwfs_lab.hospital.records.languages import half_of_day

MINUTE = 60_000  # all times of a log are in milliseconds
HOUR = 60 * MINUTE
DAY = 24 * HOUR
_WORD = r"[^\W\d](?:[^\W\d]|[. ]){0,11}?"
_CLOCK = re.compile(
    rf"(?P<before>{_WORD})? ?(?:"
    r"(?P<h>\d{1,2})(?:(?:[:.]| ?[h時时点시] ?)(?P<m>\d\d|(?<=[時时点시 ])\d)"
    r"(?:(?:[:.]|[m分분] ?)(?P<s>\d\d)(?:[.,:](?P<f>\d{1,9}))?[s秒초]?|[分분]|m(?:in)?)?|(?P<whole> ?[h時时点시]))?"
    r"|(?P<hh>\d\d?)(?P<mm>\d\d)|(?P<hhh>\d\d?)(?P<mmm>\d\d)(?P<ss>\d\d)(?:\.\d+)?"
    rf") ?(?P<after>{_WORD})??"
    r" ?(?P<zone>z|utc|gmt|[a-z]{1,2}[sd]t|[cew]es?t|mes?z|msk)? ?(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?"
    r"(?: ?[\[(][^\])]*[\])]| [a-z]+/[a-z_/]+)?"
)
_SAYS_TIME = re.compile(r"(uhr|uur|u|h|hs|hrs?|hours|ч|kl|klo|um|at|om|a las|alle|ore)\.?")
_SUMMER = re.compile(r"[a-z]{1,2}dt|[cew]est|bst|mesz")


class Clock(NamedTuple):
    time: int  # since midnight, on the local clock
    offset: int = 0  # from UTC. For a zone's name only summer time counts, which is all that a duration needs.


@lru_cache(maxsize=100_000)
def time_of_day(text: str) -> Clock | None:
    """`text` is in lower case, with single spaces."""
    if len(text) > 80 or not (found := _CLOCK.fullmatch(text)):
        return None
    words = [word.strip() for word in (found["before"], found["after"]) if word]
    halves = [half_of_day(word) for word in words if not _SAYS_TIME.fullmatch(word)]
    if None in halves or len(halves) > 1 or (found["h"] and not (found["m"] or found["whole"] or words)):
        return None
    hour = int(found["h"] or found["hh"] or found["hhh"])
    minute, second = int(found["m"] or found["mm"] or found["mmm"] or 0), int(found["s"] or found["ss"] or 0)
    # Rosters write 25:30 for half past one, and some programs 13:30 PM.
    if minute > 59 or second > 59 or hour > (47 if not halves else 23 if halves[0] else 12):
        return None
    if halves:
        hour = hour % 12 + (halves[0] or 0)
    if found["sign"]:
        offset = (HOUR * int(found["zh"]) + MINUTE * int(found["zm"] or 0)) * (-1 if found["sign"] == "-" else 1)
    else:
        offset = HOUR * bool(_SUMMER.fullmatch(found["zone"] or ""))
    return Clock(HOUR * hour + MINUTE * minute + 1000 * second + int(f"{found['f'] or ''}000"[:3]), offset)
