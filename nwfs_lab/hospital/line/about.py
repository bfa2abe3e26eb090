"""The type of `Study.about`: all that a study's record holds beside its tables, in the line or in the suite.

These are typed dicts, and not classes, because they are stored as JSON and read back as they are. Earlier releases
wrote fewer keys: read one that is marked as later with `get`. Times are minutes, and APFT is a day's average patient
flow time. A room-day is one room's cases on one day, and a pair is two cases that follow each other in it.
"""

from typing import Any, TypedDict

from nwfs_lab.experiment import PluginFacts
from nwfs_lab.hospital.records import Hours


class ClockFacts(TypedDict, total=False):
    """What a log's timestamps say by themselves, to check the model against."""

    apft: float  # the mean over the days

    # In the line.
    overlap: float  # the share of pairs whose second case began before the first had left its last stage
    pairs: int  # later: their number
    shared: list[float]  # later: by stage, the share of pairs whose second case was in it with an earlier one
    holding: list[float] | None  # later: the median time before entering the room, of first cases and of the others

    # In the suite.
    in_one_room: float  # the share of pairs whose second case entered the room before the first had left


class OverlapFacts(TypedDict):
    """How the suite explains the cases that entered a room before the one ahead had left."""

    shared: dict[str, float]  # for each name that seems to cover several rooms, the share of its pairs that overlap
    anaesthetic: list[str]  # the rooms that seem to have an anaesthetic room
    anaesthetic_share: float  # the share of their pairs that overlap
    anaesthetic_minutes: float | None  # the median of those overlaps
    errors: list[str]  # in words, each overlap that looks mistyped
    unmodelled: int  # the cases that keep their recorded times because of overlaps


class DayView(TypedDict):
    """What the picture of one day is drawn from."""

    rooms: dict[str, int]  # each one's number of cases, in the order of the cases
    sessions: dict[str, Hours]  # later: by room
    recorded: list[list[float]]  # four rows by case: the call, entering the room, leaving it, and leaving recovery
    proposed: list[list[float]]  # likewise
    apft: list[float]  # recorded, and proposed


class SuiteFacts(TypedDict, total=False):
    """What only a study in the suite records."""

    # What the model has.
    beds: int | None  # None is unlimited
    bays: int | None
    turnover: float
    origins: dict[str, str]  # for those three and "surgeon_overlap": "log", "given" or "unknown"
    unlike_the_log: list[str]  # a sentence for each given value that does not fit the log
    stages: list[list[str]]  # the log's stages in three lists: holding, in the room, and recovery
    session: Hours | None  # the hours of the rooms that no file of sessions names
    sessions: bool  # later: whether there is such a file
    surgeon_overlap: float  # later: so long before a patient leaves, the surgeon's next may enter another room
    overlapping_surgeons: int | None  # later: how many may do so, or None for all

    # What the log shows.
    overlaps: OverlapFacts  # later
    has_clock: bool  # times are times of day, since there are timestamps or sessions
    preparation: float | None  # the longest time in holding that counts as preparation, if the rest was waiting
    turnover_source: str  # later: "mean" or "shorter gaps"
    pauses: list[Any]  # how many gaps were too long to be turnover, and the minutes above which a gap is that
    kept: int  # the cases of the night or outside the session, which keep their place
    surgeons: bool  # whether a column names them
    fixed: int  # the cases with a fixed place or time
    tolerances: list[int]  # the minutes within which a first case is on time, and within which a booking held
    recorded: dict[str, float | None]  # the managers' figures

    # What came of it.
    whole_days: list[str]  # the heuristics that searched each day as a whole, and not room by room
    what_if: list[dict[str, Any]]  # the rows of `Study.what_if`
    views: dict[str, DayView]  # by day


class StudyAbout(TypedDict, total=False):
    """The settings, sources and remarks of a study, from which its report is written."""

    # What was asked for.
    source: str  # what the log is called
    synthetic: bool
    alpha: float  # the weight of the makespan
    lsl: float | None  # the lower specification limit for daily APFT
    usl: float | None  # the upper one
    baseline_until: str | None  # the weeks that begin by this day set the control limits

    # What the log holds.
    cases: int  # those that were used
    lines: int  # the room-days
    lists: int  # later: the room-days that have cases by day, and not only at night
    urgent: int | None  # later: the emergencies and add-ons, or None if no column tells
    by_room: bool  # whether a column names the rooms
    stages: list[str]
    kinds: list[str | None]  # later: by stage, "holding", "room" or "recovery", as far as the headings say
    theatre: str  # the stage that is the operating room
    understood: str  # how the log was read, in words
    skipped: list[Any]  # the line, reason and detail of each row that was left out
    cancelled: int | None  # later: None if no column tells
    cancelled_percent: float | None  # later
    planned: str | None  # in words, what the planned durations are; None if there are none
    guessed: int  # the cases with no plan, no booking and no earlier case of their procedure
    clock: ClockFacts | None  # None for a log of durations

    # What ran.
    heuristics: dict[str, PluginFacts]  # by label
    versions: dict[str, str]  # of the lab, its libraries and the machine
    code: dict[str, dict[str, str]]  # by heuristic, the text of each of its source files

    # What came of it.
    warnings: list[str]  # later
    proven: dict[str, int]  # by heuristic, the room-days (in the suite, the days) that were optimal with hindsight
    failures: dict[str, list[str]]  # by heuristic, the instance and the error of each solve that failed
    suite: SuiteFacts  # a study in the line has no such key
