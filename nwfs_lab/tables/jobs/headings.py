"""Tell what the headings and the rows' labels in a table of jobs mean, in many languages.

A text "heads" machines if it stands over their names, as "Machine" does. It "names" a machine if it is such a name, as
"M1" is. The patterns match text in lower case and without accents.
"""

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
# A whole heading without spaces, such as "job", "orderno.", "numerodecommande", "sku", "job/machine", pandas'
# "unnamed:0", or nothing at all.
_IDENTIFIER = re.compile(
    rf"({_JOB}|{_MACHINE})?[-.]?({_ID})?|({_ID})(de|d')?({_JOB})|{_CODE}|unnamed:\d+|level\d|"
    rf"({_JOB}|{_MACHINE})[/\\]({_JOB}|{_MACHINE})"
)
# The last word of a heading such as "Drawing no" or "Auftragsnummer".
_NUMBERING = re.compile(rf"id|no|nr|num|number|\w*nummer|numero|code|codigo|{_CODE}")
_SEQUENCE = re.compile(r"(op|operation|step)?(seq|sequence|pos|position)(no)?")
# A whole label without spaces, such as "grandtotal", "summe:", "totaltime(min)" or "maximum".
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
    """Return a heading as the patterns expect it: in lower case, without accents, spaces, or colons at its ends."""
    return plain(key(heading[:200])).strip(":*")


def is_identifier(heading: str) -> bool:
    """Tell whether it heads names or numbers of things, such as "Job" or "ID", and not times. An empty one does."""
    words = words_of(heading)
    return bool(_IDENTIFIER.fullmatch(_key(heading)) or (words and _NUMBERING.fullmatch(words[-1])))


def is_total(label: str) -> bool:
    """Tell whether it labels totals or another statistic, such as "Sum" or "Average"."""
    return not label[-1:].isdigit() and _is_total(label)  # the likes of J1 are many, and would only fill the cache


@lru_cache(maxsize=1000)
def _is_total(label: str) -> bool:
    """Match a label against the words for totals, with a cache."""
    return bool(_TOTAL.fullmatch(_key(label)))


def is_remark(heading: str) -> bool:
    """Tell whether it heads free text, such as "Notes" or "Description"."""
    return bool(_REMARK.fullmatch(_key(heading)))


def heads_times(heading: str) -> bool:
    """Tell whether a heading has a word for a processing time, such as "time", "duration" or "p"."""
    return any(map(_TIME.fullmatch, words_of(heading)))


def _numbered(nouns: str, labels: list[str]) -> bool:
    """Tell whether there are labels, and each is one of these nouns with a number or a letter.

    Examples are "M1", "Machine no 2", "Stage A", "Stage II" and "2 machine".
    """
    pattern = re.compile(rf"({nouns}) (no |nr )?\d+( [a-z])?|(?=\w\w)({nouns}) ([a-z]|[ivx]+)|\d+ ({nouns})")
    return bool(labels) and all(pattern.fullmatch(" ".join(words_of(without_unit(label)[0]))) for label in labels)


def names_machines(labels: list[str]) -> bool:
    """Tell whether all the labels are numbered machines, such as "M1" or "Stage B"."""
    return _numbered(_MACHINE, labels)


def names_jobs(labels: list[str]) -> bool:
    """Tell whether all the labels are numbered jobs, such as "J1" or "Order 17"."""
    return _numbered(_JOB, labels)


def names_steps(labels: list[str]) -> bool:
    """Tell whether all the labels are numbered steps, such as "Op 10" or "Step 2"."""
    return _numbered(_STEP, labels)


def names_a_machine(label: str) -> bool:
    """Tell whether the label is a numbered machine, such as "M1"."""
    return names_machines([label])


def names_a_job(label: str) -> bool:
    """Tell whether the label is a numbered job, such as "J1"."""
    return names_jobs([label])


def sure_machines(labels: list[str]) -> set[str]:
    """Return the labels that name a machine or a step of work, or are in a series such as "Oven A" and "Oven B"."""
    # A number, or a single letter at the end, becomes #.
    stems = [re.sub(r"\d+|(?<![a-z])[a-z](?=\W*$)", "#", plain(label)) for label in labels]
    letters = "".join(label for label in labels if len(label) == 1).lower()
    # Labels of one character that do not run like A, B, C are initials, and then no series counts.
    has_series = letters in ascii_lowercase or letters.isdecimal()
    counts = Counter(stems if has_series else set(stems))
    return {
        label
        for label, series in zip(labels, stems, strict=True)
        if ("#" in series and counts[series] > 1) or names_a_machine(label) or vocabulary.names_work(label)
    }


def _heads(nouns: str, heading: str) -> bool:
    """Tell whether the heading is one of these nouns, as in "Machine", "Machine no." or the corner "Machine/Job"."""
    return bool(re.fullmatch(rf"({_ID})?({nouns})[-.]?({_ID})?([/\\]({_JOB}|{_MACHINE}))?", _key(heading)))


def heads_machines(heading: str) -> bool:
    """Tell whether a heading says that the names under it are machines', as "Machine" or "Station ID" does."""
    return _heads(_STAGE, heading)


def heads_steps(heading: str) -> bool:
    """Tell whether a heading is the likes of "Step" or "Operation".

    That is less sure than "Machine": an operation is a step of a job in a factory, but a whole job in a hospital.
    """
    return _heads(_STEP, heading)


def heads_order(heading: str) -> bool:
    """Tell whether it may head the order of a job's operations, as "Step" or "Seq" does."""
    return heads_steps(heading) or bool(_SEQUENCE.fullmatch(key(heading)))


def heads_jobs(heading: str) -> bool:
    """Tell whether a heading says that the names under it are jobs', as "Order no." or "SKU" does."""
    return _heads(f"{_JOB}|{_CODE}", heading)


def heads_names(heading: str) -> bool:
    """Tell whether a heading says that its column names jobs, or is no more than "id" or "name"."""
    return heads_jobs(heading) or _key(heading) in ("id", "name")


def is_numbering(cells: list[str]) -> bool:
    """Tell whether the cells are the whole numbers from 0 or 1 on, each once, in any order."""
    return counts_up(sorted(cells, key=natural), (0, 1))


def stem(label: str) -> str | None:
    """Return a numbered label's words without its numbers, such as "m" for "M1", or None if it has no number."""
    words = words_of(without_unit(label)[0])
    numbers = sum(map(str.isdecimal, words))
    return " ".join(word for word in words if not word.isdecimal()) if numbers else None


def counts_up(cells: list[str], starts: tuple[int, ...] | None = None) -> bool:
    """Tell whether the cells are whole numbers that rise by one, from any of `starts` if those are given."""
    if not cells or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    first = int(cells[0])
    return (starts is None or first in starts) and all(int(cell) == first + step for step, cell in enumerate(cells))


def natural(label: str) -> list[tuple[int, str]]:
    """Return a key for sorting by which M2 comes before M10."""
    parts = re.split(r"(\d+)", label)
    return [(len(part.lstrip("0")), part.lstrip("0")) if part.isdecimal() else (0, part) for part in parts]


def axis_counted_by(name: str) -> int | None:
    """Return 0 for a name such as "n" or "num_jobs", 1 for "m" or "Number of machines", and None for others."""
    text = "".join(words_of(name))
    for axis, (letter, nouns) in enumerate((("n", "jobs?|orders"), ("m", "machines?|mach|stages?"))):
        if re.fullmatch(rf"{letter}|(n|nb|no|nr|num|number)?(of)?({nouns})(count|names|ids|{letter})?", text):
            return axis
    return None
