"""Turn a profile, which is a hospital's saved settings, into the options of a call. What the call gives wins.

One profile serves a plan, which reads a day's list and a log of earlier days called its history, and also a study or a
backtest, which read only a log. `settings` are the profile's options, and `given` those of the call.
"""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from nwfs_lab.hospital.profiles.file import (
    COLUMNS,
    OF_SEVERAL_COLUMNS,
    Settings,
    profile_text,
    read_profile,
    with_roles_as_flags,
)
from nwfs_lab.hospital.records import (
    ColumnOptions,
    LogTable,
    asks_for_demo,
    flag,
    heads_days,
    heads_rooms,
    named_column,
    names,
)
from nwfs_lab.support import InputError, coded, listed, refusal
from nwfs_lab.tables import UNUSED, called, file_kind, key, write_file

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# An option that the call gives rules out its rival in the profile.
_RIVALS = {"planned": "booked", "booked": "planned", "keep_order": "reorder", "reorder": "keep_order"}
# By the option that names a column, the settings that mean nothing without it.
_NEED = {
    "priority": ("routine", "urgent", "emergency"),
    "status": ("going_ahead", "left_out"),
    "surgeon": ("surgeon_overlap",),
}
# The settings that only the model of all rooms together uses, and not that of each room as a flow line.
_OF_THE_SUITE = ("in_room", "session", "sessions", "turnover", "beds", "bays", "surgeon_overlap", "surgeon", "fixed")
_SHARED = ("show", "stages")  # their columns may have another role too
_DIALECT = ("separator", "encoding", "sheet", "hidden")


def takes_a_profile(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Give effect to the `profile` and `save_profile` of a function whose first argument is a list or a log.

    What has to be said of the profile reaches the function as `_warnings`.
    """
    parameters = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def with_profile(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        """Call the function with the profile's settings added, and once it has succeeded save a profile, if asked."""
        given: Any = dict(keywords)
        source = arguments[0] if arguments else given.get(parameters[0])
        profile = given.pop("profile", None)
        target = given.pop("save_profile", None) if "save_profile" in parameters else None
        if profile is None and target is None:
            return function(*arguments, **keywords)
        given = with_roles_as_flags(given)
        settings = {} if profile is None else read_profile(Path(profile).expanduser())
        if target is not None:
            target = Path(target).expanduser()
            file_kind(target, ("yaml", "yml"))  # refuses any other, before the work is done
            text = profile_text(_without_overruled(settings, given) | given, target)
        said: list[str] = []
        options = _options(settings, given, source, parameters, said) | {"_warnings": said}
        try:
            result = function(*arguments, **options)
        except InputError as error:
            # A column that the file lacks may be the cause.
            raise refusal(error.code, "\n".join([str(error), *said])) from None
        if target is not None:
            write_file(target, text)
        return result

    return with_profile


def _options(settings: Settings, given: Settings, source: Any, parameters: list[str], said: list[str]) -> Any:
    """Return the options of the call: those given, and the settings that apply to this function and this source.

    `parameters` are the function's. `said` gets a warning for the settings that cannot be used.
    """
    is_log = "history" not in parameters  # only a plan has a history, and its source is a list
    if is_log:
        settings = _for_a_log(settings)
    settings = {name: value for name, value in _without_overruled(settings, given).items() if name in parameters}
    if "model" in parameters and (settings | given).get("model", "line") == "line":
        settings = _for_the_line(settings, said)
    if settings and not asks_for_demo(source, "example", "synthetic"):
        table = _table(source, settings | given)
        settings = _without_absent_columns(settings, given, table, said)
        if is_log:
            settings = _by_their_headings(table) | settings
    return settings | given | _added_up(settings, given)


def _for_a_log(settings: Settings) -> Settings:
    """Return the settings by which a plan would read its history, for a study or a backtest whose log is that history.

    So `history_day` becomes `day`, and what is meant for the list alone is dropped. The plan's heuristic, time limit
    and `set` become the `heuristics` and `overrides` of a study.
    """
    plans = _columns("planned", settings.get("planned")) or _columns("booked", settings.get("booked"))
    of_the_list = {"sheet"}
    if "history_session" in settings or "history_sessions" in settings:
        of_the_list |= {"session", "sessions"}
    if "history_priority" in settings:
        of_the_list.add("routine")
    # A log's column that has a stage's name holds what happened, and no plan.
    if "history_booked" in settings or set(map(key, plans)) & set(map(key, names(settings.get("stages")))):
        of_the_list |= {"planned", "booked"}
    found = {name: value for name, value in settings.items() if name not in of_the_list}
    if "planned" in found and len(plans) == 1:
        del found["planned"]
        found["booked"] = plans[0]  # a log's --planned would need a column for each stage
    found |= {name.removeprefix("history_"): value for name, value in settings.items() if name.startswith("history_")}
    time_limit = [f"heuristic.time_limit={found['time_limit']}"] if "time_limit" in found else []
    found["overrides"] = [*time_limit, *_one_or_several(found.get("set", []))]
    if "heuristic" in found:
        found["heuristics"] = found["heuristic"]
    return found


def _one_or_several(value: Any) -> Any:
    """Return a single text as a list of one, and a list as it is."""
    return [value] if isinstance(value, str) else value


def _without_overruled(settings: Settings, given: Settings) -> Settings:
    """Return a profile's settings without those that a call's options replace or contradict."""
    overruled = set(given) - {"roles", "overrides"}  # those two are added up
    overruled |= {rival for name, rival in _RIVALS.items() if given.get(name)}
    for column, dependent in _NEED.items():
        if column in given and not named_column(given[column]):
            overruled |= set(dependent)
    # A column that the call names has that role alone.
    exclusive = [option for option in COLUMNS if option not in _SHARED]
    named = {key(name) for option in exclusive for name in _columns(option, given.get(option))}
    named |= set(map(key, given.get("roles", ())))
    for option in exclusive:
        if any(key(name) in named for name in _columns(option, settings.get(option))):
            overruled.add(option)
    kept = {name: value for name, value in settings.items() if name not in overruled}
    if "roles" in kept:
        kept["roles"] = {name: role for name, role in kept["roles"].items() if key(name) not in named}
    return kept


def _for_the_line(settings: Settings, said: list[str]) -> Settings:
    """Return the settings without those that only the suite model uses, and add a warning of them to `said`."""
    if unused := [flag(name) for name in _OF_THE_SUITE if name in settings]:
        problem = f"The line model has no use for the profile's {listed(unused, 10)}"
        said.append(coded("profile", f"{problem}. To use them, add --model suite."))
    return {name: value for name, value in settings.items() if name not in _OF_THE_SUITE}


def _table(source: Any, options: Settings) -> LogTable:
    """Open a list or a log to see which columns it has. Those that the options name help to find its header."""
    dialect = ColumnOptions(**{name: options[name] for name in _DIALECT if name in options})
    expected = [(name, option) for option in COLUMNS for name in _columns(option, options.get(option))]
    expected += [(name, UNUSED) for name in options.get("roles", ())]
    return LogTable(source, expected, dialect, may_lack=True)


def _by_their_headings(log: LogTable) -> Settings:
    """Return the options `day` and `room`, as far as a log's headings show their columns.

    A plan finds those of its history so, and so its profile may lack them.
    """
    found = {"day": log.headed(heads_days), "room": log.headed(heads_rooms)}
    return {option: heading for option, heading in found.items() if heading}


def _without_absent_columns(settings: Settings, given: Settings, table: LogTable, said: list[str]) -> Settings:
    """Return the settings without the columns that a file lacks and what depends on those, and warn in `said`.

    One profile serves an evening's list, that of noon and the log, which each have only some of its columns.
    """
    has_history = "history" in settings or "history" in given
    found = dict(settings)
    absent = []
    columns = {option: _columns(option, settings[option]) for option in COLUMNS if option in settings}
    columns.pop("stages", None)  # a list's history has them, and a log cannot do without
    for option, wanted in columns.items():
        lacking = [name for name in wanted if not called(table.columns, name)]
        if not lacking or (option == "day" and has_history):  # the column of days may be the history's alone
            continue
        absent += [f'"{name}" for {flag(option)}' for name in lacking]
        if option in ("notes", "show"):
            found[option] = [name for name in wanted if name not in lacking]
        else:
            found = {name: value for name, value in found.items() if name not in (option, *_NEED.get(option, ()))}
    if absent:
        remedy = "If it has another heading there, name that with the flag."
        said.append(coded("profile", f"{table.source} lacks the profile's column {listed(absent, 10)}. {remedy}"))
    if "roles" in found:
        found["roles"] = {name: role for name, role in found["roles"].items() if table.has(name)}
    return found


def _columns(option: str, value: Any) -> list[str]:
    """Return the headings that an option names. Only an option of several columns is split at its commas."""
    several = option in OF_SEVERAL_COLUMNS
    return list(filter(named_column, names(value if several or value is None else [value])))


def _added_up(settings: Settings, given: Settings) -> Settings:
    """Return `roles` and `overrides`, to which both the profile and the call may contribute. The call's come last."""
    both = {}
    if "roles" in settings:
        both["roles"] = settings["roles"] | given.get("roles", {})
    if "overrides" in settings:
        both["overrides"] = [*settings["overrides"], *_one_or_several(given.get("overrides", []))]
    return both
