"""Tell whether the columns of a log's stages hold timestamps or durations, and whether durations can be minutes.

7:30 and 730 may each be a time of day or a duration. Times of day rise along a row, and start late.
"""

import re
from itertools import pairwise
from statistics import median

from nwfs_lab.hospital.records.parsing.bare_numbers import BARE, counted_moment, is_dotted, is_hhmm
from nwfs_lab.hospital.records.parsing.places import are_moments, are_places
from nwfs_lab.support import refusal
from nwfs_lab.tables import is_numeric, measure, number_in, option, parse_number

_CLOCK = re.compile(r".*\d(:| ?h ?)\d\d.*", re.IGNORECASE)  # as in 7:30 and 7h30
_UNIT = f"{option('unit', 'minutes')}, hours or seconds"


def stage_kind(sample: list[list[str]], headings: list[str], has_unit: bool, source: str) -> str:
    """Return "timestamps" or "durations", or raise InputError if the stages may be either.

    `sample` has some rows' cells in the stages, without the missing ones. `source` names the log in the error.
    """
    numeric = [cells for cells in sample if all(is_numeric(cell) or _is_measure(cell) for cell in cells)]
    if 2 * len(numeric) < len(sample):
        return "timestamps"
    rows = []
    for cells in numeric:
        values = [value for value in map(_rough_value, cells) if value]  # a 0 may stand for a missing time
        if values:
            rows.append(values)
    if not rows:
        return "durations"

    texts = [cell for cells in numeric for cell in cells]
    are_clocks = 2 * sum(bool(_CLOCK.fullmatch(text)) for text in texts) > len(texts)
    first = median(row[0] for row in rows)
    highest = median(map(max, rows))
    rising_share = _rising_share(rows, are_clocks, highest)
    are_rising = len(headings) > 1 and rising_share >= 0.6
    headed_as_moments = are_moments(headings)
    if are_rising and are_clocks and (headed_as_moments or (first >= 300 and not has_unit)):
        return "timestamps"
    may_be_bare_times = are_rising and not are_clocks and not has_unit
    bare = list(filter(BARE.fullmatch, texts)) if may_be_bare_times else []
    if bare and _are_times(bare, first, highest, headed_as_moments):
        return "timestamps"

    # Nothing proves them timestamps. But with any of these signs, it is not safe to take them for durations.
    may_be_offsets = are_rising and (headed_as_moments or (rising_share == 1 and _look_like_offsets(rows, headings)))
    start_late = not has_unit and first >= _late_start(are_clocks, are_rising)
    are_hours_of_a_day = may_be_bare_times and rising_share >= 0.9 and 6 <= first <= highest <= 24
    may_be_decimal_hours = are_hours_of_a_day and any(re.search("[.,]", text) for text in texts)
    if may_be_offsets or start_late or may_be_decimal_hours:
        of_unit = "" if are_clocks or has_unit else " If the numbers count seconds, minutes or hours, add --unit."
        raise refusal(
            "stage-kind",
            f"{source}: the stages may be timestamps or durations. Check their order, or say which with "
            f"{option('stage_kind', 'timestamps')} or {option('stage_kind', 'durations')}.{of_unit}",
        )
    return "durations"


def _rising_share(rows: list[list[float]], are_clocks: bool, highest: float) -> float:
    """Return the share of rows whose values never fall, except by over half a day, as a clock does at midnight."""
    if are_clocks:
        half_a_day = 720  # 12:00, in minutes
    elif highest > 48:
        half_a_day = 1200  # as in hhmm
    else:
        half_a_day = 12
    rising = [all(earlier <= later or earlier - later > half_a_day for earlier, later in pairwise(row)) for row in rows]
    return sum(rising) / len(rows)


def _look_like_offsets(rows: list[list[float]], headings: list[str]) -> bool:
    """Return whether rows that all rise are too many for chance, and start further apart than a typical one is long.

    Under headings that name places, as those of durations do, it takes more rows.
    """
    enough = 20 if are_places(headings) else 5
    starts = [row[0] for row in rows]
    are_spread = max(starts) - min(starts) > median(row[-1] - row[0] for row in rows)
    return len(headings) > 2 and len(set(map(tuple, rows))) >= enough and are_spread


def _late_start(are_clocks: bool, are_rising: bool) -> int:
    """Return the value from which a typical first stage is too long for a duration, and may be a time of day."""
    if not are_clocks:
        return 400
    return 120 if are_rising else 300


def _is_measure(text: str) -> bool:
    """Return whether a text is a number with a unit, as "90 min" is. "0730 hrs" is a time of day."""
    return bool(measure(text)) and not re.fullmatch(r"\d{4} ?h.*", text, re.IGNORECASE)


def _are_times(bare: list[str], first: float, highest: float, headed_as_moments: bool) -> bool:
    """Return whether bare numbers, which rise along their rows, are timestamps beyond doubt.

    `first` and `highest` are the medians of the rows' first and highest values. Headings such as "OR In" lower the bar.
    """
    distinct = set(bare)
    if 2 * sum(len(text) >= 12 or counted_moment(text) is not None for text in distinct) > len(distinct):
        # Most have the size of Excel's days or an epoch. But whole numbers like the former may be seconds of a day.
        return first > 10**8 or any(not text.isdecimal() for text in distinct)
    if headed_as_moments and 0.2 < first < 1 and any(len(text) > 5 for text in distinct):
        return True  # Excel's fractions of a day
    is_padded = any(re.match(r"0\d", text) for text in distinct)  # as 0730 is, and no duration would be
    if all(len(text) == 6 and is_hhmm(text[:4]) for text in distinct):
        return is_padded
    if sum(map(is_hhmm, distinct)) >= 0.9 * len(distinct) and first > 48:
        enough = 6 if headed_as_moments else 10
        return is_padded or (first >= 500 and all(map(is_hhmm, distinct)) and len(distinct) >= enough)
    if sum(map(is_dotted, distinct)) >= 0.9 * len(distinct) and ((first >= 5 and highest <= 24) or is_padded):
        if not all(text[-3:-2] in (".", ",") for text in distinct):
            return False  # not all have two digits for the minutes
        may_be_decimal_hours = {text[-2:] for text in distinct} <= {"00", "25", "50"}  # as 7.50 and 8.25 may
        return is_padded or (not may_be_decimal_hours and (headed_as_moments or len(distinct) >= 6))
    return False


def unit_warning(sample: list[list[str]], source: str) -> str | None:
    """Return what to say if plain durations with no unit are too short or too long for minutes, or else None."""
    rows = [
        list(map(_rough_value, cells))
        for cells in sample
        if all(is_numeric(cell) and ":" not in cell for cell in cells)
    ]
    if not rows or 2 * len(rows) < len(sample):
        return None
    longest = median(map(max, rows))
    total = median(map(sum, rows))
    has_fractions = any(value % 1 for row in rows for value in row)
    may_be_hours = 0 < longest <= (10 if has_fractions else 6)
    if may_be_hours or longest > 480 or total > 1440:
        return (
            f"{source}: the longest stage of a typical case takes {longest:g}, which is odd for minutes. "
            f"Give {_UNIT}; or, for times of day, {option('stage_kind', 'timestamps')}."
        )
    return None


def _rough_value(text: str) -> float:
    """Return the number in a cell, whatever its unit and its decimal mark, or 0 if it has none. 7:30 is 450."""
    number = number_in(text)
    return float(parse_number(number, ".") or parse_number(number, ",") or 0)
