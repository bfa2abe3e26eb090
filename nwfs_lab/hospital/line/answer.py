"""A study's answer, and what limits it: for the terminal and for the top of the report."""

from typing import Any

import pandas as pd

from nwfs_lab.hospital.line.results import HISTORICAL, Study
from nwfs_lab.report import marked
from nwfs_lab.report.pages import MISSING, Callout, ReportTable, fixed, interval
from nwfs_lab.support import counted, listed

BASES = {"replay": "recorded order", "planned": "planned durations", "hindsight": "hindsight"}
HINDSIGHT = (
    "Sequencing on actual durations is hindsight: nobody knows them in the morning. "
    "It shows what perfect knowledge would give, not what a planner can expect."
)


def headline(study: Study) -> str:
    counts = counted(study.cases, "case"), counted(study.days, "day"), counted(study.about["lines"], "room-day")
    return (
        f"{study.about['source']}: {counts[0]} on {counts[1]}, in {counts[2]}; "
        f"{counted(study.skipped, 'row')} left out.{_cancellations(study.about)}"
    )


def _cancellations(about: dict[str, Any]) -> str:
    if about.get("cancelled") is None:  # a study that an earlier release stored has no such entry
        return ""
    return f" Cancelled: {counted(about['cancelled'], 'case')}, or {about['cancelled_percent']:.1f}% of all."


def cautions(study: Study) -> list[Callout]:
    about, found = study.about, [(finding.title, finding.text) for finding in study.findings]
    if about["synthetic"]:
        found.append(("Synthetic data", "These cases are drawn at random. They say nothing about any real hospital."))
    found += [("Take note", text) for text in about.get("warnings", ())]
    for name, failures in about["failures"].items():
        found.append((f"{name} has no results", f"{counted(len(failures), 'solve')} failed. The first: {failures[0]}"))
    return [Callout(title, text, warning=True) for title, text in found]


def no_gain(study: Study) -> Callout:
    titles = dict.fromkeys(finding.title for finding in study.findings if finding.contradicts)
    reasons = listed(title[0].lower() + title[1:] for title in titles)
    text = (
        f"The log contradicts the model: {reasons}. So the model's replay is not what happened, and to improve "
        "on it says nothing of what this hospital could gain."
    )
    return Callout("No gain is claimed", text + " Try --model suite." * (study.model == "line"), warning=True)


def answers(study: Study) -> list[Callout]:
    """Of the line model."""
    if study.contradicted:
        return [no_gain(study)]
    lead, history = study.lead, study.summary.iloc[0]
    if lead is None or pd.isna(lead.get("waiting")):
        return gains(study)
    text = (
        f"If patients are called at the times that {name_of(study, lead['heuristic'])} planned, "
        f"{lead['waited_percent']:.0f}% of them wait, as the actual durations differ. The mean over all is "
        f"{lead['waiting']:.1f} minutes, against {history['waiting']:.1f} in the recorded order. The APFT is then "
        f"{lead['called_apft']:.1f} minutes, against {history['called_apft']:.1f}."
    )
    return [*gains(study), Callout("Waiting under planned calls", text)]


def gains(study: Study) -> list[Callout]:
    summary, found = study.summary, []
    of_heuristics = summary[summary["heuristic"].isin(study.about["heuristics"])]
    for basis, title in (("planned", "Planning ahead"), ("hindsight", "With hindsight")):
        rows = of_heuristics[of_heuristics["basis"] == basis].sort_values("apft", kind="stable")
        if rows.empty:
            continue
        best = rows.iloc[0]
        side = "less" if best["gain"] >= 0 else "more"
        change = f"{fixed(abs(best['gain']), 1)} minutes ({fixed(abs(best['gain_percent']), 1)}%) {side}"
        if pd.isna(best["gain_low"]):
            certainty = "There are too few days for a confidence interval."
        else:
            certainty = (
                f"The 95% interval of the gain is {fixed(best['gain_low'], 1)} to {fixed(best['gain_high'], 1)} minutes"
            )
            certainty += ", which includes no gain at all." if best["gain_low"] <= 0 <= best["gain_high"] else "."
        note = (
            HINDSIGHT
            if basis == "hindsight"
            else f"It plans on {study.about['planned']}, and is scored on the actual ones."
        )
        text = (
            f"{name_of(study, best['heuristic'])} gives an average patient flow time (APFT) of "
            f"{fixed(best['apft'], 1)} minutes: "
            f"{change} than the {fixed(summary['apft'][0], 1)} of the recorded order in the same model. "
            f"{certainty} {note}"
        )
        found.append(Callout(title, text))
    return found + [Callout("What was known", urgency_text(study.about))] * bool(found)


def urgency_text(about: dict[str, Any]) -> str:
    """What the gain assumes of when each case was known."""
    if about.get("urgent") is None:
        return (
            "Every case is assumed to be known that morning. If some were emergencies or add-ons, the gain is "
            "overstated: name their column with --priority."
        )
    urgent = f"Emergencies and add-ons ({about['urgent']:,})"
    if "suite" in about:
        return f"{urgent} keep their position, and start no sooner than they did."
    return f"{urgent} were not known that morning, so a room-day with one keeps its recorded order."


def planning_notes(study: Study) -> list[str]:
    if not study.about["planned"]:
        return ["To see what planning ahead would gain, give --planned, --booked or --procedure."]
    guessed = study.about["guessed"]
    return [
        f"{counted(guessed, 'case')} had no planned duration of their own and took the medians of all earlier cases. "
        "Where there were none yet, the room kept its recorded order."
    ] * bool(guessed)


def summary_table(study: Study) -> ReportTable:
    rows = []
    for row in study.summary.itertuples():
        bounds = MISSING if pd.isna(row.gain_low) else interval((row.gain_low, row.gain_high), 1)
        gain = (
            [MISSING] * 3
            if row.heuristic == HISTORICAL or study.contradicted
            else [fixed(row.gain, 1), fixed(row.gain_percent, 1), bounds]
        )
        figures = [fixed(row.apft), fixed(row.apft_sd), *gain, fixed(row.makespan, 1), fixed(row.utilisation, 1)]
        rows.append([name_of(study, row.heuristic), BASES[row.basis], *figures])
    header = ["order", "based on", "APFT", "SD", "gain", "gain %", "95% interval", "makespan", "OR use %"]
    use = f'OR use is the share of the makespan in which "{study.about["theatre"]}" is busy.'
    if study.model == "suite":
        header[-2], use = "room's day", "OR use is the share of a room's day with a patient in it."
    caption = (
        "Means over the days, in minutes, all scored on actual durations. SD is that of the daily APFT; "
        "the gain is over "
        f"the historical order, paired by day. {use}"
    )
    caption += " No gain is shown, as the log contradicts the model." * study.contradicted
    return ReportTable("flow_times", caption, header, rows, left=2)


def name_of(study: Study, heuristic: str) -> str:
    return marked(study.about["heuristics"], heuristic) if heuristic in study.about["heuristics"] else heuristic
