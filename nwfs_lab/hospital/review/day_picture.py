"""One day of the operating rooms as an SVG picture: recorded beside proposed, with the beds in use below each.

Each side is a Gantt chart with a row for each room. Its times are four rows by case, in minutes: the call to holding,
entering the room, leaving it, and leaving recovery.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from nwfs_lab.hospital.line import DayView, SuiteFacts
from nwfs_lab.hospital.records import clock_time
from nwfs_lab.report.figures import COLOURS

# In pixels.
_WIDTH = 1000
_LEFT, _TOP = 84, 62  # margins
_GAP = 30  # between the two sides
_ROW = 21  # the height of a room
_BEDS = 96  # the height of the chart of beds
_PANEL = (_WIDTH - _LEFT - _GAP - 16) / 2  # the width of a side

_HOLDING, _ROOM, _RECOVERY = COLOURS[4], COLOURS[0], COLOURS[2]
_LIMIT, _GRID = "#C1121F", "#e1e4e9"
_LONGEST_NAME = 11


def day_picture(view: DayView, suite: SuiteFacts, titles: tuple[str, str]) -> str:
    """Return the SVG of one day, with all text escaped. Both sides have the same scales."""
    sides = [np.array(view["recorded"]), np.array(view["proposed"])]
    rooms = view["rooms"]
    hours: Mapping[str, Sequence[float]] = view.get("sessions") or dict.fromkeys(rooms, suite["session"] or ())
    session = [end for ends in hours.values() for end in ends]

    # The time axis, with a tick at every so many whole hours.
    low = min([*session, *(times.min() for times in sides)])
    high = max([*session, *(times.max() for times in sides)])
    step = 60 * max(1, math.ceil((high - low) / 60 / 8))
    low, high = low - 5, high + 5
    scale = _PANEL / (high - low)  # pixels a minute

    # The chart of beds lies between `below` and `floor`. A limit far above their use is not drawn.
    uses = [_beds_in_use(times[2], times[3]) for times in sides]
    peaks = [max(count for _, count in use) for use in uses]
    peak_beds = max(peaks)
    beds = suite["beds"] or 0
    bed_limit = beds if beds <= 2 * peak_beds else 0
    below = _TOP + _ROW * len(rooms)
    floor = below + (_BEDS + 20 if peak_beds else 0)

    parts = list(_legend(sides, bool(session), bool(bed_limit)))
    for row, name in enumerate(rooms):
        short = name if len(name) <= _LONGEST_NAME else f"{name[:4]}…{name[-6:]}"
        parts.append(_text(_LEFT - 8, _TOP + _ROW * row + 14, short, "end"))
    for side, (times, use) in enumerate(zip(sides, uses, strict=True)):
        left = _LEFT + side * (_PANEL + _GAP)
        zero = left - low * scale  # where minute 0 would be
        title = f"{titles[side]}: APFT {view['apft'][side]:.1f}"
        parts.append(_text(left, _TOP - 12, title, "start", 'font-weight="600" font-size="13"'))
        for tick in range(step * math.ceil(low / step), math.floor(high) + 1, step):
            x = zero + tick * scale
            parts.append(f'<path d="M{x:.1f} {_TOP}V{floor + 4}" stroke="{_GRID}"/>')
            parts.append(_text(x, floor + 18, clock_time(tick) if suite["has_clock"] else f"{tick} min"))
        ends = [(row, zero + end * scale) for row, room in enumerate(rooms) for end in hours.get(room, ())]
        marks = "".join(f"M{x:.1f} {_TOP + _ROW * row}v{_ROW}" for row, x in ends)
        parts.append(f'<path d="{marks}" stroke="#222" stroke-dasharray="2 3"/>')
        parts += _bars(zero + times * scale, list(rooms.values()))
        if peak_beds:
            unit = _BEDS / max(peak_beds, bed_limit)
            steps = "".join(f"H{zero + time * scale:.1f}V{floor - count * unit:.1f}" for time, count in use)
            parts.append(
                f'<path d="M{left} {floor}{steps}Z" fill="{_RECOVERY}" fill-opacity=".4" stroke="{_RECOVERY}"/>'
            )
            parts.append(_text(left + _PANEL, below + 15, f"peak {peaks[side]}", "end"))
            if bed_limit:
                line = f"M{left} {floor - bed_limit * unit:.1f}h{_PANEL}"
                parts.append(f'<path d="{line}" stroke="{_LIMIT}" stroke-dasharray="6 3"/>')
    if peak_beds:
        labels = ((_BEDS, max(peak_beds, bed_limit)), (_BEDS / 2, "beds in use"), (0, 0))
        parts += [_text(_LEFT - 8, floor - height + 4, str(label), "end") for height, label in labels]
    return (
        f'<svg viewBox="0 0 {_WIDTH} {floor + 28}" role="img" aria-label="The day, recorded beside proposed" '
        f'font-size="11" fill="#1c2430" style="background:#fff;width:100%">{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    """Return an SVG element of this text, escaped. `more` holds further attributes."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(text)}</text>'


def _legend(sides: list[Any], has_session: bool, has_bed_limit: bool) -> Iterator[str]:
    """Yield the SVG of the legend's entries, for those stages and lines that the picture has."""
    used = [stage.any() for stage in np.diff(np.hstack(sides), axis=0)]
    entries = [
        (used[0], "holding", f'stroke="{_HOLDING}" stroke-width="3"'),
        (True, "in the room", f'stroke="{_ROOM}" stroke-width="12"'),
        (used[2], "recovery", f'stroke="{_RECOVERY}" stroke-width="3"'),
        (has_session, "session", 'stroke="#222" stroke-dasharray="2 3"'),
        (has_bed_limit, "beds in the model", f'stroke="{_LIMIT}" stroke-dasharray="6 3"'),
    ]
    shown = [(name, stroke) for is_shown, name, stroke in entries if is_shown]
    for slot, (name, stroke) in enumerate(shown):
        yield f'<path d="M{_LEFT + 120 * slot} 18h22" {stroke}/>{_text(_LEFT + 120 * slot + 28, 22, name, "start")}'


def _bars(x: Any, counts: list[int]) -> Iterator[str]:
    """Yield the SVG of one side's bars: a path for each stage, then each case's position where its bar has room.

    `x` has the four times of each case as pixels, and `counts` the number of cases in each room.
    """
    rows = (_TOP + _ROW * np.repeat(range(len(counts)), counts)).tolist()
    for stage, (colour, down, height) in enumerate(((_HOLDING, 1, 2.5), (_ROOM, 4, 12), (_RECOVERY, 16.5, 2.5))):
        spans = zip(x[stage].tolist(), x[stage + 1].tolist(), rows, strict=True)
        path = "".join(
            f"M{left:.1f} {y + down}H{right:.1f}v{height}H{left:.1f}z" for left, right, y in spans if right > left
        )
        outline = 0.6 if stage == 1 else 0.0
        yield f'<path d="{path}" fill="{colour}" stroke="#fff" stroke-width="{outline}"/>'
    positions = (position for count in counts for position in range(1, count + 1))
    yield '<g fill="#fff" font-size="9.5" text-anchor="middle">'
    for left, right, y, position in zip(x[1].tolist(), x[2].tolist(), rows, positions, strict=True):
        if right - left > 6 * len(str(position)):
            yield f'<text x="{(left + right) / 2:.1f}" y="{y + 13.5}">{position}</text>'
    yield "</g>"


def _beds_in_use(starts: Any, ends: Any) -> list[tuple[float, int]]:
    """Return each time at which a recovery starts or ends, with the number of beds in use from then on."""
    times = np.unique([starts, ends])
    counts = np.searchsorted(np.sort(starts), times, "right") - np.searchsorted(np.sort(ends), times, "right")
    return list(zip(times.tolist(), counts.tolist(), strict=True))
