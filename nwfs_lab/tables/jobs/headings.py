"""What the words in a table's margins mean."""

import re
from collections import Counter
from functools import lru_cache
from string import ascii_lowercase

from nwfs_lab.tables.grid import key, plain, words_of
from nwfs_lab.tables.jobs import vocabulary
from nwfs_lab.tables.units import without_unit

_JOB = (
    "jobs?|j|orders?|workorders?|wo|po(?!ids)|cases?|patients?|tasks?|parts?|items?|products?|batch|lot|articles?|artikel|"
    "materials?|customers?|auftrage?s?|teile?|produkt|kunden?|trabajos?|tareas?|pedido|orden|producto|articulo|"
    "taches?|commande|produit|tarefa|ordem|produto|artigo|lavoro|ordine|commessa|articolo|zadanie|zlecenie|"
    "заказ|работа|деталь|изделие|工件|作业|订单|产品|ジョブ|仕事|製品|작업"
)
_STAGE = (
    "machines?|stages?|stations?|workstations?|workcent(?:er|re)s?|resources?|equipment|maschinen?|stufe|anlage|"
    "arbeitsplatz|ressource|poste|maquinas?|estacion|estacao|etapa|macchina|stazione|maszyna|maskin|makine|станок|"
    "машина|机器|機器|设备|机床|機械|マシン|기계|설비"
)
_STEP = "steps?|operations?|ops?|process|phase|schritt|arbeitsgang|vorgang|etape|operacion|operacao|fase|工序|工程"
_MACHINE = f"{_STAGE}|{_STEP}|m|mc|mach|ws|wc"
_ID = (
    r"ids?|no\.?|nr\.?|n°|no°|num|number|nummer|numero|#|names?|nom|nombre|nome|index|idx|code|codigo|codice|key|label|"
    r"row|pos|position|seq|sequence|ref|reference|номер|编号|序号|号|番号|名称"
)
_CODE = r"sku|ean\d*|upc|gtin|isbn|barcode|plu|p/?n|mrn|serial|artnr\.?|art\.-?nr\.?|артикул|料号|品番|型番"
_IDENTIFIER = re.compile(
    rf"({_JOB}|{_MACHINE})?[-.]?({_ID})?|({_ID})(de|d')?({_JOB})|{_CODE}|unnamed:\d+|level\d|"
    rf"({_JOB}|{_MACHINE})[/\\]({_JOB}|{_MACHINE})"
)
_NUMBERING = re.compile(rf"id|no|nr|num|number|\w*nummer|numero|code|codigo|{_CODE}")
_SEQUENCE = re.compile(r"(op|operation|step)?(seq|sequence|pos|position)(no)?")
_TOTAL = re.compile(
    r"(grand|row|column|machine|job|sub)?(totals?|sum|summe|gesamt|insgesamt|totaal|totale|somme|suma|soma|summa|σ|"
    r"∑|average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio|итого|всего|合计|总计|合計|합계)"
    r"(time|zeit|dauer|processingtime|duration|min|minutes)?(\(.*\)|\[.*\])?:?|(min|max)imum|stdev"
)
_REMARK = re.compile(r"notes?|comments?|remarks?|description|bemerkung(en)?|kommentar|commentaires?|observaciones")
_TIME = re.compile(
    r"p|pt|pij|t|\w*times?|dur|durations?|processing|proc|\w*zeit|\w*dauer|duree|temps|tiempo|duracion|tempo|duracao|"
    r"durata|tijd|duur|czas|sure|время|.*(时间|時間|工时|시간).*"
)


def _key(heading: str) -> str:
    return plain(key(heading[:200])).strip(":*")


def is_identifier(heading: str) -> bool:
    """Whether it heads names or numbers, not times. An empty heading does."""
    words = words_of(heading)
    return bool(_IDENTIFIER.fullmatch(_key(heading)) or (words and _NUMBERING.fullmatch(words[-1])))


def is_total(label: str) -> bool:
    return not label[-1:].isdigit() and _is_total(label)


@lru_cache(maxsize=1000)
def _is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(_key(label)))


def is_remark(heading: str) -> bool:
    return bool(_REMARK.fullmatch(_key(heading)))


def is_time(heading: str) -> bool:
    return any(map(_TIME.fullmatch, words_of(heading)))


def _numbered(nouns: str, labels: list[str]) -> bool:
    """As M1 and "Machine 2" are, or "Stage A" and "Stage II"."""
    pattern = re.compile(rf"({nouns}) (no |nr )?\d+( [a-z])?|(?=\w\w)({nouns}) ([a-z]|[ivx]+)|\d+ ({nouns})")
    return bool(labels) and all(pattern.fullmatch(" ".join(words_of(without_unit(label)[0]))) for label in labels)


def names_machines(labels: list[str]) -> bool:
    return _numbered(_MACHINE, labels)


def names_jobs(labels: list[str]) -> bool:
    return _numbered(_JOB, labels)


def names_steps(labels: list[str]) -> bool:
    return _numbered(_STEP, labels)


def names_a_machine(label: str) -> bool:
    return names_machines([label])


def names_a_job(label: str) -> bool:
    return names_jobs([label])


def sure_machines(labels: list[str]) -> set[str]:
    """Return those that name a machine or a step of work, or are in a series such as "Oven A" and "Oven B"."""
    stems = [re.sub(r"\d+|(?<![a-z])[a-z](?=\W*$)", "#", plain(label)) for label in labels]
    letters = "".join(label for label in labels if len(label) == 1).lower()
    counts = Counter(stems if letters in ascii_lowercase or letters.isdecimal() else set(stems))
    return {
        label
        for label, series in zip(labels, stems, strict=True)
        if ("#" in series and counts[series] > 1) or names_a_machine(label) or vocabulary.names_work(label)
    }


def _heads(nouns: str, heading: str) -> bool:
    return bool(re.fullmatch(rf"({_ID})?({nouns})[-.]?({_ID})?([/\\]({_JOB}|{_MACHINE}))?", _key(heading)))


def heads_machines(heading: str) -> bool:
    """Whether the heading of some names says that they are machines'."""
    return _heads(_STAGE, heading)


def heads_steps(heading: str) -> bool:
    """An operation is a step of a job in a factory, but a whole job in a hospital."""
    return _heads(_STEP, heading)


def heads_order(heading: str) -> bool:
    """Whether it may head the order of a job's operations."""
    return heads_steps(heading) or bool(_SEQUENCE.fullmatch(key(heading)))


def heads_jobs(heading: str) -> bool:
    return _heads(f"{_JOB}|{_CODE}", heading)


def heads_names(heading: str) -> bool:
    """Whether it says that its column names jobs, or is no more than "id" or "name"."""
    return heads_jobs(heading) or _key(heading) in ("id", "name")


def is_numbering(cells: list[str]) -> bool:
    """Whether they count from 0 or 1, in any order."""
    return counts_up(sorted(cells, key=natural), (0, 1))


def stem(label: str) -> str | None:
    """What M1, M2 and M3 share, if the label is of that form."""
    words = words_of(without_unit(label)[0])
    numbers = sum(map(str.isdecimal, words))
    return " ".join(word for word in words if not word.isdecimal()) if numbers else None


def counts_up(cells: list[str], starts: tuple[int, ...] | None = None) -> bool:
    if not cells or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    first = int(cells[0])
    return (starts is None or first in starts) and all(int(cell) == first + step for step, cell in enumerate(cells))


def natural(label: str) -> list[tuple[int, str]]:
    """A key that sorts M2 before M10."""
    parts = re.split(r"(\d+)", label)
    return [(len(part.lstrip("0")), part.lstrip("0")) if part.isdecimal() else (0, part) for part in parts]


def axis_counted_by(name: str) -> int | None:
    """0 for the likes of "n" and "num_jobs", 1 for "m" and "Number of machines"."""
    text = "".join(words_of(name))
    for axis, (letter, nouns) in enumerate((("n", "jobs?|orders"), ("m", "machines?|mach|stages?"))):
        if re.fullmatch(rf"{letter}|(n|nb|no|nr|num|number)?(of)?({nouns})(count|names|ids|{letter})?", text):
            return axis
    return None
