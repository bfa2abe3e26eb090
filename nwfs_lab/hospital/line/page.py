"""The report of an operating room study."""

from typing import Any

from nwfs_lab.hospital.line import charts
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
from nwfs_lab.hospital.line.limits import MIN_SUBGROUPS, control, weeks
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
    return report_files(study, "Operating room study", _line_sections(study), _assumptions(study.about))


def report_files(study: Study, title: str, answer: list[Section], assumptions: list[str]) -> dict[str, str | bytes]:
    """A study's answer in either model, followed by the sections that both have."""
    sections = [
        *answer,
        Section("Control charts and capability", _control(study)),
        Section("The data", _data(study)),
        Section("What the model assumes", [Bullets(assumptions)]),
    ]
    title += " (synthetic data)" * study.about["synthetic"]
    return Document(title, headline(study), sections, footnotes(study.about["heuristics"])).files()


def _line_sections(study: Study) -> list[Section]:
    said = [*answers(study), *cautions(study)] if study.contradicted else [*cautions(study), *answers(study)]
    return [Section("The answer", list(said)), Section("Flow times", _flow_times(study))]


def _flow_times(study: Study) -> list[Block]:
    about = study.about
    blocks: list[Block] = list(filter(None, (summary_table(study), cost_table(study))))
    lists = about.get("lists", about["lines"])
    for name, proven in about["proven"].items():
        built_in = about["heuristics"][name]["source"] == "built-in"
        verb = "proved" if built_in else "claims"
        bound = " So no order of these cases does better in this model." * (
            proven == lists and not study.contradicted and about["alpha"] == 0 and built_in
        )
        blocks.append(
            f"With hindsight, {name} {verb} its sequence optimal for {proven:,} of {lists:,} room-days.{bound}"
        )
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


def _control(study: Study) -> list[Block]:
    about, summary = study.about, study.summary
    shown = [
        summary.iloc[0],
        *(
            row
            for _, row in summary[summary["basis"] == ("planned" if about["planned"] else "hindsight")][:1].iterrows()
        ),
    ]
    grouped = {
        f"{name_of(study, row['heuristic'])}, {BASES[row['basis']]}": weeks(
            study.daily_apft(row["heuristic"], row["basis"])
        )
        for row in shown
    }
    labels = list(next(iter(grouped.values())))
    until, lsl, usl = about["baseline_until"], about["lsl"], about["usl"]
    frozen = None
    if until is not None:
        frozen = sum(int(week) <= int(until) if week.isdecimal() else week <= until for week in labels)
    found = {title: control(list(by_week.values()), frozen) for title, by_week in grouped.items()}
    series = {title: result for title, result in found.items() if result}
    if len(series) < len(found):
        period = "the log has" if until is None else f"the baseline to {until} has"
        return [
            f"There are no charts: they need at least {MIN_SUBGROUPS} weeks of two or more weekdays whose APFT "
            f"varies, and {period} too few."
        ]

    period = f"the {frozen} weeks that begin by {until}" if frozen else f"all {len(labels)} weeks"
    text = f"Each side has its own limits, from {period}."
    text += " Both are the model's figures, which the log contradicts." * study.contradicted
    text += " With fewer than 20 weeks, limits are rough." * ((frozen or len(labels)) < 20)
    if weekend := study.days - sum(map(len, next(iter(grouped.values())).values())):
        text += f" {counted(weekend, 'weekend day')} count in the flow times above, but not here."
    rows = []
    for title, result in series.items():
        spread = [result.means.centre[0], result.sigma, result.baseline.std(ddof=1)]
        indices = [MISSING if value is None else f"{value:.2f}" for value in result.capability(lsl, usl).values()]
        rows.append([title, *(fixed(value, 1) for value in spread), *indices])
    spec_limits = " and ".join(
        f"{name} limit {value:g}" for name, value in (("lower", lsl), ("upper", usl)) if value is not None
    )
    caption = (
        f"Capability over the same weeks, for {spec_limits} minutes."
        if spec_limits
        else "For Cp, Cpk, Pp and Ppk, give --lsl and --usl."
    )
    alarms = [
        [title, kind, labels[week], fixed(chart.points[week], 1), interval((chart.lower[week], chart.upper[week]), 1)]
        for title, result in series.items()
        for kind, chart in (("mean", result.means), ("range", result.ranges))
        for week in chart.beyond
    ]
    out = ReportTable(
        "out_of_control", "Weeks out of control.", ["order", "chart", "week", "value", "limits"], alarms, left=3
    )
    return [
        text,
        charts.control_figure(series, labels, frozen),
        Folded(f"{counted(len(alarms), 'point')} out of control", [out]) if alarms else "No week is out of control.",
        charts.capability_figure(series, lsl, usl),
        ReportTable("capability", caption, ["order", "mean", "σ within", "σ overall", "Cp", "Cpk", "Pp", "Ppk"], rows),
    ]


def _data(study: Study) -> list[Block]:
    about, skipped = study.about, study.skipped_rows
    reasons = [[f"left out: {reason}", str(count)] for reason, count in skipped["reason"].value_counts().items()]
    rows = [["used", str(study.cases)], *reasons, ["all", str(study.cases + study.skipped)]]
    blocks: list[Block] = [
        f"Read as: {about['understood']}. The stages are: {'; '.join(about['stages'])}.",
        ReportTable("rows", "Every row of the log.", ["rows", "count"], rows),
    ]
    if study.skipped:
        caption = "Rows left out." + f" These are the first {MAX_LISTED}; skipped.csv has all." * (
            study.skipped > MAX_LISTED
        )
        listed = skipped[:MAX_LISTED].astype(str).to_numpy().tolist()
        blocks.append(Folded("The rows left out", [ReportTable("skipped", caption, list(skipped), listed, left=3)]))
    return blocks


def _assumptions(about: dict[str, Any]) -> list[str]:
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
        f"Heuristics that take an objective were given α = {about['alpha']:g} ({describe_alpha(about['alpha'])}). "
        "The confidence intervals treat days as independent.",
    ]
