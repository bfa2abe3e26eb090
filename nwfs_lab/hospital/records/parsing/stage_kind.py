"""Whether a log's stages are timestamps or durations, and whether durations can be minutes."""

import re
from itertools import pairwise
from statistics import median

from nwfs_lab.hospital.records.parsing.bare_numbers import BARE, counted_moment, is_dotted, is_hhmm
from nwfs_lab.hospital.records.parsing.places import are_moments, are_places
from nwfs_lab.support import refusal
from nwfs_lab.tables import is_numeric, measure, number_in, option, parse_number

_CLOCK = re.compile(r".*\d(:| ?h ?)\d\d.*", re.IGNORECASE)
_UNIT = f"{option('unit', 'minutes')}, hours or seconds"


def stage_kind(sample: list[list[str]], headings: list[str], has_unit: bool, source: str) -> str:
    """7:30 and 730 may each be a time of day or a duration. Times of day rise along a row, and start late.

    `sample` has some rows' cells, without the missing ones.
    """
    numeric = [cells for cells in sample if all(is_numeric(cell) or _is_measure(cell) for cell in cells)]
    if 2 * len(numeric) < len(sample):
        return "timestamps"
    rows = []
    for cells in numeric:
        values = [value for value in map(_roughly, cells) if value]  # a 0 may stand for a missing time
        if values:
            rows.append(values)
    if not rows:
        return "durations"
    texts = [cell for cells in numeric for cell in cells]
    clocks = 2 * sum(bool(_CLOCK.fullmatch(text)) for text in texts) > len(texts)
    first, highest = median(row[0] for row in rows), median(map(max, rows))
    if clocks:
        night = 720
    elif highest > 48:
        night = 1200
    else:
        night = 12
    share = sum(
        all(earlier <= later or earlier - later > night for earlier, later in pairwise(row)) for row in rows
    ) / len(rows)
    rising, named = len(headings) > 1 and share >= 0.6, are_moments(headings)
    bare = [text for text in texts if BARE.fullmatch(text)] if rising and not clocks else []
    if rising and clocks and (named or (first >= 300 and not has_unit)):
        return "timestamps"
    if bare and not has_unit and _are_times(bare, first, highest, named):
        return "timestamps"

    spread = max(row[0] for row in rows) - min(row[0] for row in rows) > median(row[-1] - row[0] for row in rows)
    steady = (
        share == 1
        and len(headings) > 2
        and len(set(map(tuple, rows))) >= (20 if are_places(headings) else 5)
        and spread
    )
    decimal_hours = share >= 0.9 and 6 <= first <= highest <= 24 and any(re.search("[.,]", text) for text in texts)
    if not clocks:
        late = first >= 400
    elif rising:
        late = first >= 120
    else:
        late = first >= 300
    if (rising and (named or steady)) or (not has_unit and (late or (rising and not clocks and decimal_hours))):
        raise refusal(
            "stage-kind",
            f"{source}: the stages may be timestamps or durations. Check their order, or say which with "
            f"{option('stage_kind', 'timestamps')} or {option('stage_kind', 'durations')}."
            + " If the numbers count seconds, minutes or hours, add --unit."
            * (not clocks and not has_unit),
        )
    return "durations"


def _is_measure(text: str) -> bool:
    """As "90 min" is, but not "0730 hrs"."""
    return bool(measure(text)) and not re.fullmatch(r"\d{4} ?h.*", text, re.IGNORECASE)


def _are_times(bare: list[str], first: float, highest: float, named: bool) -> bool:
    distinct = set(bare)
    if 2 * sum(len(text) >= 12 or counted_moment(text) is not None for text in distinct) > len(distinct):
        # Whole numbers of this size may as well be seconds since midnight.
        return first > 10**8 or any(not text.isdecimal() for text in distinct)
    if named and 0.2 < first < 1 and any(len(text) > 5 for text in distinct):
        return True  # Excel's fractions of a day
    padded = any(re.match(r"0\d", text) for text in distinct)
    if all(len(text) == 6 and is_hhmm(text[:4]) for text in distinct):
        return padded
    if sum(map(is_hhmm, distinct)) >= 0.9 * len(distinct) and first > 48:
        return padded or (first >= 500 and all(map(is_hhmm, distinct)) and len(distinct) >= (6 if named else 10))
    if sum(map(is_dotted, distinct)) >= 0.9 * len(distinct) and ((first >= 5 and highest <= 24) or padded):
        minutes = {text[-2:] for text in distinct if text[-3:-2] in (".", ",")}
        two_digits = all(text[-3:-2] in (".", ",") for text in distinct)
        # 7.50 and 8.25 may be decimal hours.
        telling = minutes - {"00", "25", "50"} and (named or len(distinct) >= 6)
        return two_digits and bool(padded or telling)
    return False


def unit_warning(sample: list[list[str]], source: str) -> str | None:
    """For plain numbers with no unit: what to say if they are implausible as minutes."""
    rows = [
        list(map(_roughly, cells)) for cells in sample if all(is_numeric(cell) and ":" not in cell for cell in cells)
    ]
    if not rows or 2 * len(rows) < len(sample):
        return None
    longest, total = median(map(max, rows)), median(map(sum, rows))
    fractions = any(value % 1 for row in rows for value in row)
    if 0 < longest <= (10 if fractions else 6) or longest > 480 or total > 1440:
        return (
            f"{source}: the longest stage of a typical case takes {longest:g}, which is odd for minutes. "
            f"Give {_UNIT}; or, for times of day, {option('stage_kind', 'timestamps')}."
        )
    return None


def _roughly(text: str) -> float:
    number = number_in(text)
    return float(parse_number(number, ".") or parse_number(number, ",") or 0)
