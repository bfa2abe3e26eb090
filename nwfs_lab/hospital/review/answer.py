"""A suite's answer, in order: whether the model holds, the gain beside a simple rule, and what it costs."""

from typing import Any

import pandas as pd

from nwfs_lab.hospital.line import SHORTEST, Study, gains, name_of, no_gain
from nwfs_lab.hospital.review.results import CLOSE
from nwfs_lab.report.pages import Callout, fixed
from nwfs_lab.support import counted, listed

_LEAST_GAIN = 0.05  # minutes


def model_check(study: Study) -> Callout:
    error = study.model_error_percent
    if error is None:
        text = "The log has no timestamps to compare the model with. Every figure holds for the model alone."
        return Callout("The model cannot be checked", text, warning=True)
    text = (
        f"Replayed in the recorded order, the average patient flow time (APFT) is {study.summary['apft'][0]:.1f} "
        f"minutes. By the log's clock it was {study.about['clock']['apft']:.1f}: "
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
    suite, parts = study.about["suite"], []
    before, _, after = suite["stages"]
    for name, noun, exists in (
        ("beds", "recovery bed", after),
        ("bays", "holding bay", before),
        ("turnover", "", True),
    ):
        origin = suite["origins"][name]
        if name == "turnover":
            amount = f"a turnover of {round(suite[name], 1):g} minutes"
            source = f"the log's {suite.get('turnover_source', 'mean')}"
        else:
            amount = f"unlimited {noun}s" if suite[name] is None else counted(suite[name], noun)
            source = "the most in use at once in the log"
        if exists:
            parts.append(f"{amount} ({ {'log': source, 'given': 'as given', 'unknown': 'not in the log'}[origin] })")
    clock = "when its first patient entered in the log" if study.about["clock"] else None
    start = clock or ("with the session" if has_sessions(suite) else "at minute 0")
    return f"The model has {listed(parts)}. Each room starts {start}.{_overlap_text(suite)}"


def has_sessions(suite: dict[str, Any]) -> bool:
    return bool(suite["session"] or suite.get("sessions"))


def _overlap_text(suite: dict[str, Any]) -> str:
    if not suite.get("surgeon_overlap"):
        return ""
    count = suite["overlapping_surgeons"]
    source = "as given" if count is None else f"as in the log, for the {counted(count, 'surgeon')} who did so"
    return (
        f" A surgeon's next patient may enter another room {suite['surgeon_overlap']:g} minutes before the present one "
        f"leaves ({source})."
    )


def suite_answers(study: Study) -> list[Callout]:
    if study.contradicted:
        return [no_gain(study)]
    return [callout for callout in (*gains(study), _simple_rule(study)) if callout]


def _simple_rule(study: Study) -> Callout | None:
    lead, summary = study.lead, study.summary
    rows = summary[summary["heuristic"] == SHORTEST]
    if lead is None or rows.empty or lead["heuristic"] not in study.about["heuristics"]:
        return None
    gain, name = rows.iloc[0]["gain"], name_of(study, lead["heuristic"])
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
    return f"stays at {after:.1f}" if f"{before:.1f}" == f"{after:.1f}" else f"goes from {before:.1f} to {after:.1f}"


def cost_answer(study: Study) -> list[Callout]:
    lead, history, suite = study.lead, study.summary.iloc[0], study.about["suite"]
    if lead is None or study.contradicted:
        return []
    costs = [
        ("overtime", "overtime", "minutes a room-day", True),
        ("blocked", "the wait for a bed", "minutes a case", suite["stages"][2]),
        ("peak_recovery", "the daily peak in recovery", "beds", suite["stages"][2]),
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
