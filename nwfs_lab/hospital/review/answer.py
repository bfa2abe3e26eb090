"""The answer of a study in the suite: whether the model holds, the gain beside a simple rule, and what it costs.

The suite is the model in which operating rooms share holding bays and recovery beds. A study replays each day of a log
in other orders. An order's gain is the minutes by which it lowers the average patient flow time (APFT), and the lead is
the best heuristic's row of the summary. A callout is a paragraph with a title.
"""

import pandas as pd

from nwfs_lab.hospital.line import SHORTEST, Study, SuiteFacts, gains, name_of, no_gain
from nwfs_lab.hospital.review.results import CLOSE
from nwfs_lab.report.pages import Callout, fixed
from nwfs_lab.support import counted, listed

_LEAST_GAIN = 0.05  # minutes


def model_check(study: Study) -> Callout:
    """Return a callout on how well the model's replay of the recorded order matches the log's timestamps."""
    clock, error = study.about["clock"], study.model_error_percent
    if clock is None or error is None:
        text = "The log has no timestamps to compare the model with. Every figure holds for the model alone."
        return Callout("The model cannot be checked", text, warning=True)
    text = (
        f"Replayed in the recorded order, the average patient flow time (APFT) is {study.summary['apft'][0]:.1f} "
        f"minutes. By the log's clock it was {clock['apft']:.1f}: "
        f"an error of {round(error, 1) + 0:+.1f}%."
    )
    if study.contradicted and abs(error) <= CLOSE:
        return Callout("The model cannot describe this log's rooms", text, warning=True)
    if study.contradicted:
        return Callout("The model does not reproduce the recorded days", text, warning=True)
    if abs(error) > CLOSE:
        return Callout("The model reproduces the recorded days only roughly", text, warning=True)
    return Callout("The model reproduces the recorded days", text)


def supply_text(study: Study) -> str:
    """Return in words the model's beds, bays and turnover, where each came from, and when its rooms start."""
    suite = study.about["suite"]
    holding_stages, _, recovery_stages = suite["stages"]

    def sourced(amount: str, name: str, in_the_log: str) -> str:
        sources = {"log": in_the_log, "given": "as given", "unknown": "not in the log"}
        return f"{amount} ({sources[suite['origins'][name]]})"

    parts = []
    for name, count, noun, stages in (
        ("beds", suite["beds"], "recovery bed", recovery_stages),
        ("bays", suite["bays"], "holding bay", holding_stages),
    ):
        if stages:
            amount = f"unlimited {noun}s" if count is None else counted(count, noun)
            parts.append(sourced(amount, name, "the most in use at once in the log"))
    turnover = f"a turnover of {round(suite['turnover'], 1):g} minutes"
    parts.append(sourced(turnover, "turnover", f"the log's {suite.get('turnover_source', 'mean')}"))
    if study.about["clock"]:
        start = "when its first patient entered in the log"
    elif has_sessions(suite):
        start = "with the session"
    else:
        start = "at minute 0"
    return f"The model has {listed(parts)}. Each room starts {start}.{_overlap_text(suite)}"


def has_sessions(suite: SuiteFacts) -> bool:
    """Return whether the rooms' working hours were given, for all rooms or in a file."""
    return bool(suite["session"] or suite.get("sessions"))


def _overlap_text(suite: SuiteFacts) -> str:
    """Return a sentence on how early a surgeon's next patient may enter another room, or "" if none may."""
    if not suite.get("surgeon_overlap"):
        return ""
    count = suite["overlapping_surgeons"]
    source = "as given" if count is None else f"as in the log, for the {counted(count, 'surgeon')} who did so"
    return (
        f" A surgeon's next patient may enter another room {suite['surgeon_overlap']:g} minutes before the present one "
        f"leaves ({source})."
    )


def suite_answers(study: Study) -> list[Callout]:
    """Return the gains and how "shortest first" compares, or only a warning if the log contradicts the model."""
    if study.contradicted:
        return [no_gain(study)]
    return [callout for callout in (*gains(study), _simple_rule(study)) if callout]


def _simple_rule(study: Study) -> Callout | None:
    """Return how much of the best heuristic's gain "shortest first" gives, or None if either has no results."""
    lead, summary = study.lead, study.summary
    rows = summary[summary["heuristic"] == SHORTEST]
    if lead is None or rows.empty or lead["heuristic"] not in study.about["heuristics"]:
        return None
    gain = rows.iloc[0]["gain"]
    name = name_of(study, lead["heuristic"])
    if max(gain, lead["gain"]) < _LEAST_GAIN:
        text = f"Neither it nor {name} gains on the recorded order."
    elif gain < _LEAST_GAIN:
        text = f"No. It gains nothing, where {name} gains {fixed(lead['gain'], 1)} minutes."
    elif gain > lead["gain"] - _LEAST_GAIN:
        text = f"Yes. It gains {fixed(gain, 1)} minutes, and {name} does no better."
    else:
        text = f"It gains {fixed(gain, 1)} minutes: {gain / lead['gain']:.0%} of what {name} gains."
    return Callout('Would "shortest first" do?', text)


def _change(before: float, after: float) -> str:
    """Return in words how a figure changes, or that it stays the same to one decimal."""
    return f"stays at {after:.1f}" if f"{before:.1f}" == f"{after:.1f}" else f"goes from {before:.1f} to {after:.1f}"


def cost_answer(study: Study) -> list[Callout]:
    """Return a callout on how the best order changes overtime, the use of beds and waiting, or an empty list."""
    lead = study.lead
    history = study.summary.iloc[0]
    has_recovery = bool(study.about["suite"]["stages"][2])
    if lead is None or study.contradicted:
        return []
    costs = [
        ("overtime", "overtime", "minutes a room-day", True),
        ("blocked", "the wait for a bed", "minutes a case", has_recovery),
        ("peak_recovery", "the daily peak in recovery", "beds", has_recovery),
    ]
    parts = [
        f"{name} {_change(history[column], lead[column])} {unit}"
        for column, name, unit, shown in costs
        if shown and pd.notna(lead[column])
    ]
    name = name_of(study, lead["heuristic"])
    sentences = [f"With {name}, {listed(parts)}."] if parts else []
    if pd.notna(lead.get("waiting")):
        gain = history["called_apft"] - lead["called_apft"]
        sentences.append(
            f"If patients are called at their planned times, {lead['waited_percent']:.0f}% of them wait. The mean over "
            f"all is {lead['waiting']:.1f} minutes, against {history['waiting']:.1f} in the recorded order, and the "
            f"gain is then {fixed(gain, 1)} minutes."
        )
    return [Callout("Against the recorded order", " ".join(sentences))] if sentences else []
