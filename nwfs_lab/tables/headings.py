"""What the words in a table's margins mean."""

import re

from nwfs_lab.tables.grid import key

_JOB = "jobs?|j|orders?|cases?|patients?|tasks?|parts?|items?|products?|batch|lot|auftrag|trabajo|tâche|commande"
_MACHINE = "machines?|m|mc|stages?|stations?|steps?|operations?|op|maschine|máquina"
_ID = r"ids?|no\.?|nr\.?|n°|num|number|#|names?|index|idx|code|key|label|row|pos|position|seq"
_IDENTIFIER = re.compile(
    rf"({_JOB}|{_MACHINE})?({_ID})?|unnamed:\d+|level\d|({_JOB}|{_MACHINE})[/\\]({_JOB}|{_MACHINE})"
)
_TOTAL = re.compile(
    r"(grand|row|column|machine|job)?(totals?|sum|summe|gesamt|totaal|totale|somme|suma|σ|average|mean)"
    r"(time|processingtime|duration|min|minutes)?(\(.*\))?:?"
)
_NOT_A_TIME = re.compile(r"due(date|time)?|deadline|release(date|time)?|priority|weight|quantity|qty|cost|price|date")
_REMARK = re.compile(r"notes?|comments?|remarks?|description")


def is_identifier(heading: str) -> bool:
    """Whether it heads names or numbers, not times. An empty heading does."""
    return bool(_IDENTIFIER.fullmatch(key(heading)) or re.search(r"([ _](?i:id)|[a-z]I[Dd])$", heading))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(key(label)))


def is_other_figure(heading: str) -> bool:
    return bool(_NOT_A_TIME.fullmatch(key(heading)))


def is_remark(heading: str) -> bool:
    return bool(_REMARK.fullmatch(key(heading)))


def names_machines(labels: list[str]) -> bool:
    return bool(labels) and all(re.fullmatch(rf"({_MACHINE})[-#]?\d+", key(label)) for label in labels)


def names_jobs(labels: list[str]) -> bool:
    return bool(labels) and all(re.fullmatch(rf"({_JOB})[-#]?\d+", key(label)) for label in labels)


def heads_machines(corner: str) -> bool:
    """Whether the heading of the names says that the rows are machines."""
    return bool(re.fullmatch(rf"(machine|stage|station|maschine)s?({_ID})?([/\\]({_JOB}))?", key(corner)))


def counts_up(cells: list[str], starts: tuple[int, ...] | None = None) -> bool:
    if not cells or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    first = int(cells[0])
    return (starts is None or first in starts) and all(int(cell) == first + step for step, cell in enumerate(cells))
