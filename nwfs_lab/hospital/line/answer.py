"""A study's answer, and what limits it: for the terminal and for the top of the report.

A study compares other orders of each day's cases with the recorded one. An order's gain is the minutes by which it
lowers the average patient flow time (APFT), and its basis says on which durations it was chosen. A callout is a
paragraph with a title.
"""

import pandas as pd

from nwfs_lab.hospital.line.about import StudyAbout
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
    """Return the study's first line: its log, and the numbers of cases, days, rows left out and cancellations."""
    about = study.about
    text = (
        f"{about['source']}: {counted(study.cases, 'case')} on {counted(study.days, 'day')}, "
        f"in {counted(about['lines'], 'room-day')}; {counted(study.skipped, 'row')} left out."
    )
    cancelled = about.get("cancelled")  # a study that an earlier release stored has no such entry
    if cancelled is not None:
        text += f" Cancelled: {counted(cancelled, 'case')}, or {about['cancelled_percent']:.1f}% of all."
    return text


def cautions(study: Study) -> list[Callout]:
    """Return a callout for each failed check of the model, synthetic data, each warning and each failed heuristic."""
    about = study.about
    found = [(finding.title, finding.text) for finding in study.findings]
    if about["synthetic"]:
        found.append(("Synthetic data", "These cases are drawn at random. They say nothing about any real hospital."))
    found += [("Take note", text) for text in about.get("warnings", ())]
    for name, failures in about["failures"].items():
        found.append((f"{name} has no results", f"{counted(len(failures), 'solve')} failed. The first: {failures[0]}"))
    return [Callout(title, text, warning=True) for title, text in found]


def no_gain(study: Study) -> Callout:
    """Return the warning that no gain is claimed, with the ways in which the log contradicts the model."""
    titles = dict.fromkeys(finding.title for finding in study.findings if finding.contradicts)
    reasons = listed(title[0].lower() + title[1:] for title in titles)
    text = (
        f"The log contradicts the model: {reasons}. So the model's replay is not what happened, and to improve "
        "on it says nothing of what this hospital could gain."
    )
    if study.model == "line":
        text += " Try --model suite."
    return Callout("No gain is claimed", text, warning=True)


def answers(study: Study) -> list[Callout]:
    """Return the answer of a study in the line: the gains, and the waiting if patients are called as planned.

    If the log contradicts the model, return only the warning that says so.
    """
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
    """Return the best heuristic's gain when planning ahead and with hindsight, and what that assumes was known."""
    summary = study.summary
    of_heuristics = summary[summary["heuristic"].isin(study.about["heuristics"])]
    found = []
    for basis, title in (("planned", "Planning ahead"), ("hindsight", "With hindsight")):
        rows = of_heuristics[of_heuristics["basis"] == basis].sort_values("apft", kind="stable")
        if not rows.empty:
            found.append(Callout(title, _gain_text(study, rows.iloc[0])))
    if found:
        found.append(Callout("What was known", urgency_text(study.about)))
    return found


def _gain_text(study: Study, row: pd.Series) -> str:
    """Return one row of the summary in words: its APFT, its gain, how certain that is, and what it was planned on."""
    side = "less" if row["gain"] >= 0 else "more"
    change = f"{fixed(abs(row['gain']), 1)} minutes ({fixed(abs(row['gain_percent']), 1)}%) {side}"
    low, high = row["gain_low"], row["gain_high"]
    if pd.isna(low):
        certainty = "There are too few days for a confidence interval."
    else:
        certainty = f"The 95% interval of the gain is {fixed(low, 1)} to {fixed(high, 1)} minutes"
        certainty += ", which includes no gain at all." if low <= 0 <= high else "."
    if row["basis"] == "hindsight":
        note = HINDSIGHT
    else:
        note = f"It plans on {study.about['planned']}, and is scored on the actual ones."
    return (
        f"{name_of(study, row['heuristic'])} gives an average patient flow time (APFT) of "
        f"{fixed(row['apft'], 1)} minutes: "
        f"{change} than the {fixed(study.summary['apft'][0], 1)} of the recorded order in the same model. "
        f"{certainty} {note}"
    )


def urgency_text(about: StudyAbout) -> str:
    """Return how the study treats emergencies and add-ons, or that it assumes there were none."""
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
    """Return a note if there are no planned durations or some had to be guessed, else an empty list."""
    if not study.about["planned"]:
        return ["To see what planning ahead would gain, give --planned, --booked or --procedure."]
    guessed = study.about["guessed"]
    if not guessed:
        return []
    return [
        f"{counted(guessed, 'case')} had no planned duration of their own and took the medians of all earlier cases. "
        "Where there were none yet, the room kept its recorded order."
    ]


def summary_table(study: Study) -> ReportTable:
    """Return the table of each order's APFT, gain, makespan and use of the operating room (OR)."""
    rows = []
    for row in study.summary.itertuples():
        bounds = MISSING if pd.isna(row.gain_low) else interval((row.gain_low, row.gain_high), 1)
        if row.heuristic == HISTORICAL or study.contradicted:
            gain = [MISSING] * 3
        else:
            gain = [fixed(row.gain, 1), fixed(row.gain_percent, 1), bounds]
        figures = [fixed(row.apft), fixed(row.apft_sd), *gain, fixed(row.makespan, 1), fixed(row.utilisation, 1)]
        rows.append([name_of(study, row.heuristic), BASES[row.basis], *figures])
    header = ["order", "based on", "APFT", "SD", "gain", "gain %", "95% interval", "makespan", "OR use %"]
    use = f'OR use is the share of the makespan in which "{study.about["theatre"]}" is busy.'
    if study.model == "suite":
        header[-2] = "room's day"
        use = "OR use is the share of a room's day with a patient in it."
    caption = (
        "Means over the days, in minutes, all scored on actual durations. SD is that of the daily APFT; "
        "the gain is over "
        f"the historical order, paired by day. {use}"
    )
    if study.contradicted:
        caption += " No gain is shown, as the log contradicts the model."
    return ReportTable("flow_times", caption, header, rows, left=2)


def name_of(study: Study, heuristic: str) -> str:
    """Return an order's name, with its footnote mark if it is a heuristic that has one, as a reconstruction does."""
    return marked(study.about["heuristics"], heuristic) if heuristic in study.about["heuristics"] else heuristic
