"""Read and write a profile, which is a hospital's saved settings.

It is a YAML file with a line for each flag of the command line, and its value as it would be typed. The option `roles`
names columns the other way round, as in "Theatre=room,Price=unused".
"""

import os
from pathlib import Path
from typing import Any

import yaml

from nwfs_lab.hospital.records import ListOptions, flag
from nwfs_lab.support import InputError, refusal, unknown, unquoted
from nwfs_lab.tables import UNUSED

Settings = dict[str, Any]  # by the names of the options

# The keys that a profile may have, by the kind of their values.
_TEXTS = """
    planned booked procedure room case_id day surgeon fixed not_before allowed_rooms empty_room order notes show
    priority routine urgent emergency status going_ahead left_out called started done
    session turnover beds bays surgeon_overlap stages in_room or_stage stage_kind transfers night holidays
    history_procedure history_booked history_surgeon history_day history_room history_priority history_routine
    history_session history_sheet history_unit unit date_order decimal separator encoding sheet roles
    model heuristic baseline_until name
"""
_FILES = ("history", "sessions", "history_sessions")  # named from the profile's own folder
_SWITCHES = ("keep_order", "reorder", "hidden", "skip_weekends", "keep_duplicates")
_NUMBERS = ("alpha", "lsl", "usl", "max_minutes", "warm_up", "time_limit")
KEYS = (*_TEXTS.split(), *_FILES, *_SWITCHES, *_NUMBERS, "set")
_OF_ONE_RUN = ("date", "now", "previous", "timetable", "page", "output_dir", "json")  # no profile may have these
# The options that name columns.
OF_SEVERAL_COLUMNS = ("stages", *ListOptions.LISTS_OF_COLUMNS)
COLUMNS = (*ListOptions.COLUMNS, *OF_SEVERAL_COLUMNS)
# The keys whose value may be a YAML list.
_TAKE_SEVERAL = """
    planned stages in_room transfers notes show routine urgent emergency going_ahead left_out history_routine
    turnover beds bays holidays sheet history_sheet roles heuristic set
"""
_HEADING = "# A hospital's settings, for nwfs-lab plan, cases and backtest --profile. Each key is a flag.\n"


class _AnyColumns(ListOptions):
    """Options that know the roles of a list's columns and of a log's together."""

    LISTS_OF_COLUMNS = OF_SEVERAL_COLUMNS


def read_profile(path: Path) -> Settings:
    """Return the settings in a profile, without the empty ones. Raise InputError for a wrong key or value."""
    settings: Settings = {}
    for key_node, node in _entries(path):
        where = f"{path}, line {key_node.start_mark.line + 1}"
        name = str(key_node.value).lstrip("-").replace("-", "_")
        if name in _OF_ONE_RUN:
            raise refusal("bad-option", f"{where}: {name} is for one run alone. Remove it, and give {flag(name)}.")
        if name not in KEYS:
            raise unknown(f"key in {where}:", key_node.value, [key.replace("_", "-") for key in KEYS])
        if name in settings:
            raise refusal("repeated", f"{where}: {key_node.value} stands a second time. Keep one.")
        settings[name] = _setting(name, node, path, where)
    return with_roles_as_flags({name: value for name, value in settings.items() if value is not None})


def with_roles_as_flags(settings: Settings) -> Settings:
    """Return the settings with each of `roles` under its own option. Only the unused columns stay in `roles`."""
    if "roles" not in settings:
        return settings
    found = settings | _AnyColumns.from_roles(settings)
    return found | {"roles": {name: role for name, role in found["roles"].items() if role == UNUSED}}


def _entries(path: Path) -> list[tuple[yaml.Node, yaml.Node]]:
    """Return the YAML nodes of each key and value in a profile, or raise InputError if it cannot be read.

    The values stay text, since YAML would read 12:30 as a number, and a column headed No as false.
    """
    try:
        top = yaml.compose(path.read_bytes(), yaml.BaseLoader)
    except OSError as error:
        raise refusal("bad-file", f"Cannot read the profile {path}: {error.strerror}. Check --profile.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        remedy = 'Write a line for each flag, as in "room: Theatre", and save it as UTF-8.'
        raise refusal("bad-file", f"{where} cannot be read as YAML. {remedy}") from None
    if not isinstance(top, yaml.MappingNode):
        raise refusal("bad-file", f"{path} holds no settings. Write one with nwfs-lab plan --save-profile.")
    return list(top.value)


def _setting(name: str, node: yaml.Node, path: Path, where: str) -> Any:
    """Return a key's value as its option takes it, or None if it is empty.

    A file is named from the folder of the profile at `path`. `where` names the line in an error.
    """
    if isinstance(node, yaml.SequenceNode) and name in _TAKE_SEVERAL.split():
        return [_text(item, where) for item in node.value]
    if isinstance(node, yaml.MappingNode) and name == "roles":
        return {_text(column, where): _text(role, where) for column, role in node.value}
    text = _text(node, where)
    is_quoted = bool(getattr(node, "style", None))
    if not is_quoted and text in ("", "~", "null"):
        return None
    if name in _SWITCHES:
        if text.lower() not in ("true", "false", "yes", "no"):
            raise refusal("bad-option", f'{where}: "{text}" is not allowed. Write true or false.')
        return text.lower() in ("true", "yes")
    if name in _NUMBERS and isinstance(unquoted(text), str):
        raise refusal("bad-option", f'{where}: "{text}" is not allowed. Write a number.')
    if name in _FILES or (name == "holidays" and (path.parent / text).is_file()):
        return path.parent / Path(text).expanduser()
    return unquoted(text) if name in _NUMBERS else text


def _text(node: yaml.Node, where: str) -> str:
    """Return the text of a single YAML value, or raise InputError if the node is a list or a mapping."""
    if not isinstance(node, yaml.ScalarNode):
        raise refusal("bad-option", f"{where}: this key takes one value. If that has brackets, put it in quotes.")
    return str(node.value)


def profile_text(settings: Settings, path: Path) -> str:
    """Return these settings as a profile at that path. It names columns and files, and holds nothing of their rows."""
    saved = {}
    for name, value in settings.items():
        if name in KEYS and not _is_unset(name, value):
            saved[name.replace("_", "-")] = _from_folder(name, value, path) if name in _FILES else _plain(value)
    return _HEADING + yaml.safe_dump(saved, allow_unicode=True, sort_keys=False, width=1000)


def _is_unset(name: str, value: Any) -> bool:
    """Return whether a setting is not worth saving: None, empty, or off. Only `hidden` means something when false."""
    is_empty = isinstance(value, list | tuple | dict) and not value
    return value is None or is_empty or (value is False and name != "hidden")


def _from_folder(name: str, file: Any, profile: Path) -> str:
    """Return the path by which a profile names a file. Raise InputError if `file` is a table and no path.

    A file in the profile's folder, or below, is named from there, so that the folder can be moved.
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"A profile names its {name} by a file, and holds no table. Save it, and give its path.")
    whole = Path(file).expanduser().resolve()
    folder = profile.resolve().parent
    return (whole.relative_to(folder) if whole.is_relative_to(folder) else whole).as_posix()


def _plain(value: Any) -> Any:
    """Return a value as YAML can write it: a number or a truth as it is, and else text, or a list or dict of texts."""
    if isinstance(value, dict):
        return {str(column): str(role) for column, role in value.items()}
    if isinstance(value, list | tuple):
        return list(map(str, value))
    return value if type(value) in (bool, int, float) else str(value)
