"""The report of an operating room study: that of the line model, and the sections that the suite's report shares.

A study compares other orders of each day's cases with the recorded one, by their average patient flow time (APFT). In
the line model, each room's day is a no-wait flow shop of its own. A block is a paragraph, a table or a figure.
"""

from nwfs_lab.hospital.line import charts
from nwfs_lab.hospital.line.about import StudyAbout
from nwfs_lab.hospital.line.answer import (
    BASES,
    answers,
    cautions,
    headline,
    name_of,
    planning_notes,
    summary_table,
    urgency_text,
)
from nwfs_lab.hospital.line.costs import cost_table
from nwfs_lab.hospital.line.limits import MIN_SUBGROUPS, Control, control, weeks
from nwfs_lab.hospital.line.results import Study
from nwfs_lab.problem import describe_alpha
from nwfs_lab.report import footnotes
from nwfs_lab.report.pages import (
    MISSING,
    Block,
    Bullets,
    Callout,
    Document,
    Folded,
    ReportTable,
    Section,
    fixed,
    interval,
)
from nwfs_lab.support import counted

MAX_LISTED = 300


def line_report(study: Study) -> dict[str, str | bytes]:
    """Return the files of the report of a study in the line model, by name."""
    return report_files(study, "Operating room study", _line_sections(study), _assumptions(study.about))


def report_files(study: Study, title: str, answer: list[Section], assumptions: list[str]) -> dict[str, str | bytes]:
    """Return a report's files by name: one model's `answer`, followed by the sections that both models have."""
    alpha = study.about["alpha"]
    in_both_models = (
        f"Heuristics that take an objective were given α = {alpha:g} ({describe_alpha(alpha)}). "
        "The confidence intervals treat days as independent."
    )
    sections = [
        *answer,
        Section("Control charts and capability", _control_blocks(study)),
        Section("The data", _data_blocks(study)),
        Section("What the model assumes", [Bullets([*assumptions, in_both_models])]),
    ]
    if study.about["synthetic"]:
        title += " (synthetic data)"
    return Document(title, headline(study), sections, footnotes(study.about["heuristics"])).files()


def _line_sections(study: Study) -> list[Section]:
    """Return the sections on the answer and the flow times. Cautions come first, unless no gain is claimed."""
    said = [*answers(study), *cautions(study)] if study.contradicted else [*cautions(study), *answers(study)]
    return [Section("The answer", list(said)), Section("Flow times", _flow_times(study))]


def _flow_times(study: Study) -> list[Block]:
    """Return the tables of flow times and costs, with notes on proofs, planning and the model's error."""
    about = study.about
    blocks: list[Block] = list(filter(None, (summary_table(study), cost_table(study))))
    lists = about.get("lists", about["lines"])
    for name, proven in about["proven"].items():
        built_in = about["heuristics"][name]["source"] == "built-in"
        verb = "proved" if built_in else "claims"
        text = f"With hindsight, {name} {verb} its sequence optimal for {proven:,} of {lists:,} room-days."
        if proven == lists and not study.contradicted and about["alpha"] == 0 and built_in:
            text += " So no order of these cases does better in this model."
        blocks.append(text)
    blocks += planning_notes(study)
    if about["clock"]:
        text = (
            f"By the log's own timestamps the APFT was {fixed(about['clock']['apft'], 1)} minutes, against "
            f"{fixed(study.summary['apft'][0], 1)} for the same order in the model: an error of "
            f"{study.model_error_percent:+.1f}%. A model that is faster leaves out turnover, transfers and delays; one "
            "that is slower invents queues."
        )
        blocks.append(Callout("The model against the clock", text))
    return blocks


def _control_blocks(study: Study) -> list[Block]:
    """Return the control charts and the capability of the charted orders, or a sentence on why there are none."""
    about = study.about
    until, lsl, usl = about["baseline_until"], about["lsl"], about["usl"]
    weeks_by_order = _charted_weeks(study)
    recorded_weeks = next(iter(weeks_by_order.values()))
    labels = list(recorded_weeks)
    baseline_weeks = None  # how many set the limits, if not all
    if until is not None:
        baseline_weeks = sum(int(week) <= int(until) if week.isdecimal() else week <= until for week in labels)
    found = {title: control(list(by_week.values()), baseline_weeks) for title, by_week in weeks_by_order.items()}
    series = {title: result for title, result in found.items() if result}
    if len(series) < len(found):
        period = "the log has" if until is None else f"the baseline to {until} has"
        return [
            f"There are no charts: they need at least {MIN_SUBGROUPS} weeks of two or more weekdays whose APFT "
            f"varies, and {period} too few."
        ]

    period = f"the {baseline_weeks} weeks that begin by {until}" if baseline_weeks else f"all {len(labels)} weeks"
    text = f"Each side has its own limits, from {period}."
    if study.contradicted:
        text += " Both are the model's figures, which the log contradicts."
    if (baseline_weeks or len(labels)) < 20:
        text += " With fewer than 20 weeks, limits are rough."
    if weekend_days := study.days - sum(map(len, recorded_weeks.values())):
        text += f" {counted(weekend_days, 'weekend day')} count in the flow times above, but not here."
    return [
        text,
        charts.control_figure(series, labels, baseline_weeks),
        _out_of_control(series, labels),
        charts.capability_figure(series, lsl, usl),
        _capability_table(series, lsl, usl),
    ]


def _charted_weeks(study: Study) -> dict[str, dict[str, list[float]]]:
    """Return by title the daily APFT, grouped in weeks, of the recorded order and of the first other one.

    That one was chosen on planned durations, if the study has any.
    """
    summary = study.summary
    basis = "planned" if study.about["planned"] else "hindsight"
    proposed = summary[summary["basis"] == basis]
    shown = [summary.iloc[0]]
    if not proposed.empty:
        shown.append(proposed.iloc[0])
    weeks_by_order = {}
    for row in shown:
        title = f"{name_of(study, row['heuristic'])}, {BASES[row['basis']]}"
        weeks_by_order[title] = weeks(study.daily_apft(row["heuristic"], row["basis"]))
    return weeks_by_order


def _out_of_control(series: dict[str, Control], labels: list[str]) -> Block:
    """Return a folded table of the weeks that lie outside their control limits, or a sentence that none does."""
    alarms = []
    for title, result in series.items():
        for kind, chart in (("mean", result.means), ("range", result.ranges)):
            for week in chart.beyond:
                limits = interval((chart.lower[week], chart.upper[week]), 1)
                alarms.append([title, kind, labels[week], fixed(chart.points[week], 1), limits])
    if not alarms:
        return "No week is out of control."
    header = ["order", "chart", "week", "value", "limits"]
    table = ReportTable("out_of_control", "Weeks out of control.", header, alarms, left=3)
    return Folded(f"{counted(len(alarms), 'point')} out of control", [table])


def _capability_table(series: dict[str, Control], lsl: float | None, usl: float | None) -> ReportTable:
    """Return the table of each order's mean, spread and capability indices, for these specification limits."""
    rows = []
    for title, result in series.items():
        spread = [result.means.centre[0], result.sigma, result.baseline.std(ddof=1)]
        indices = [MISSING if value is None else f"{value:.2f}" for value in result.capability(lsl, usl).values()]
        rows.append([title, *(fixed(value, 1) for value in spread), *indices])
    spec_limits = [f"{name} limit {value:g}" for name, value in (("lower", lsl), ("upper", usl)) if value is not None]
    if spec_limits:
        caption = f"Capability over the same weeks, for {' and '.join(spec_limits)} minutes."
    else:
        caption = "For Cp, Cpk, Pp and Ppk, give --lsl and --usl."
    return ReportTable(
        "capability", caption, ["order", "mean", "σ within", "σ overall", "Cp", "Cpk", "Pp", "Ppk"], rows
    )


def _data_blocks(study: Study) -> list[Block]:
    """Return how the log was read, a count of its rows by what became of them, and the rows that were left out."""
    about, skipped = study.about, study.skipped_rows
    reasons = [[f"left out: {reason}", str(count)] for reason, count in skipped["reason"].value_counts().items()]
    rows = [["used", str(study.cases)], *reasons, ["all", str(study.cases + study.skipped)]]
    blocks: list[Block] = [
        f"Read as: {about['understood']}. The stages are: {'; '.join(about['stages'])}.",
        ReportTable("rows", "Every row of the log.", ["rows", "count"], rows),
    ]
    if study.skipped:
        caption = "Rows left out."
        if study.skipped > MAX_LISTED:
            caption += f" These are the first {MAX_LISTED}; skipped.csv has all."
        listed = skipped[:MAX_LISTED].astype(str).to_numpy().tolist()
        blocks.append(Folded("The rows left out", [ReportTable("skipped", caption, list(skipped), listed, left=3)]))
    return blocks


def _assumptions(about: StudyAbout) -> list[str]:
    """Return what the line model assumes, as the items of a list."""
    return [
        (
            "Each room's day is scheduled on its own, starting at minute 0. Cases keep their room and their day."
            if about["by_room"]
            else "No room was named, so all of a day's cases queue for a single line, starting at minute 0."
        ),
        "Each line has one place for each stage, for one patient at a time, and shares none with other lines.",
        "A patient goes through the stages in order and never waits between them. "
        "The next patient starts as early as that allows.",
        "A patient's flow time runs from the start of the line's day to the end of their last stage. "
        "A day's APFT is the mean over its cases.",
        f"{urgency_text(about)} Other cases may go in any order: surgeons' hours and equipment are ignored.",
        "Durations do not depend on the order. Cleaning and set-up count only if they are part of a stage.",
        "History is the recorded order (of entering the operating room, else of the rows) replayed under these same "
        "assumptions. Where there are timestamps, cases at night form lines of their own, and keep their order.",
        "Planned durations decide only the order. Start times then follow the actual durations, "
        'with no waiting between stages. Only the waiting and the APFT "as called" keep the planned calls.',
    ]
