"""Tell from a heading's words, in the common languages, whether its column is a step of work or holds other figures.

A figure's kind is one of the constants below, such as DUE_DATES. A step of work, such as "Cutting", holds a machine's
times. All the patterns are in lower case, and without accents.
"""

import re

from nwfs_lab.tables.grid import words_of
from nwfs_lab.tables.units import without_unit

DUE_DATES, RELEASES, SETUPS, CAPACITIES = "due dates", "release dates", "setups", "numbers of machines"
WEIGHTS, QUANTITIES, FACTORIES, OTHER = "weights or priorities", "quantities", "factories", "other figures"

# A pattern must match one word of a heading, or several that follow each other, without the spaces: "needby".
_FIGURES = {
    DUE_DATES: r"due(date|time|day|by)?s?|reldue|deadlines?|promised?|(need|needed|required|deliver|ship|finish)by|"
    r"(delivery|ship|shipping|target|finish|completion)(date|day|week)s?|\w*termin|termine|\w*frist|fallig\w*|liefer(datum|"
    r"tag|zeit)|echeances?|delais?|datelimite|datedelivraison|vencimi?ento|fecha(de)?(entrega|limite)|plazo|prazo|"
    r"data(de|di)?(entrega|consegna)|scadenza|leverdatum|vervaldatum|leverans(datum|dag)|teslim(tarihi)?|срок\w*|"
    r"дедлайн|.*(交货|交貨|交期|截止|期限|納期|납기|마감).*",
    SETUPS: r"set?ups?(times?)?|sdst|ssd|changeovers?|(um)?rust(en|ung|zeit|zeiten|dauer)|einricht(zeit|en)|reglages?|"
    r"changement|tiempodecambio|tiempodepreparacion|tempodepreparacao|attrezzaggio|(om|in)steltijd|stalltid|"
    r"przezbroj\w+|(пере)?наладк\w+|.*(换型|换模|准备时间|準備時間|段取|셋업).*",
    RELEASES: r"releas(e|ed|es)|release(date|time)s?|ready|notbefore|startafter|arrivals?|arrives?|availab(le|ility)|"
    r"earliest|freigabe\w*|ankunft\w*|verfugbar\w*|fruhest\w+|arrivee|disponib\w+|liberacion|liberacao|llegada|chegada|rilascio|arrivo|"
    r"aankomst|поступлени\w|.*(释放|到达|到着|リリース|도착).*",
    WEIGHTS: r"weights?|wt|wgt|prio|priorit(y|ies|at|e|a|et)|prioridade?|priorytet|prioriteit|"
    r"oncelik|urgency|importance|penalt(y|ies)|"
    r"tardiness|earliness|rank|ranking|rating|\w*gewicht(ung)?|dringlichkeit|poids|pesos?|waga|vikt|agirlik|вес|"
    r"приоритет|.*(权重|權重|重量|优先|優先|重み|우선|가중).*",
    QUANTITIES: r"quantit(y|ies|e|a|at)|qty|qte|qtde?|amount|pieces|pcs|units|demand|volume|count|"
    r"(batch|lot|order)?size|\w*menge|"
    r"anzahl|stuck(zahl)?|stk|los(grosse)?|cantidad|unidades|quantidade|aantal|antal|ilosc|adet|miktar|"
    r"количество|колво|.*(数量|數量|批量|個数|수량).*",
    CAPACITIES: r"capacit(y|ies|e|a)|capacidade?|kapazitat(en)?|parallel(machines)?|servers|machinecounts?|"
    r"anzahlmaschinen|"
    r"(n|nb|no|num|number)(of)?machines|machines(per|at|in)(each)?stages?|stagemachines|.*(台数|机器数).*",
    FACTORIES: r"(n|nb|num)?factories",
    OTHER: r"costs?|prices?|profit|revenue|margin|value|dates?|year|week|month|temp(erature)?|speed|rate|width|"
    r"height|thickness|diameter|lateness|slack|makespan|cmax|(completion|flow|lead|start|end|wait|waiting|idle|"
    r"transport|travel)times?|family|category|class|type|group|instance|seed|\w*kosten|\w*preis|\w*datum|jahr|woche|"
    r"kw|couts?|prix|cost[eo]s?|custo|precio|preco|prezzo|prijs|fecha|cena|koszt|цена|стоимость|дата|"
    r".*(成本|价格|價格|価格|単価|日期|日付).*",
}
_SYMBOLS = {"d": DUE_DATES, "dd": DUE_DATES, "r": RELEASES, "rd": RELEASES, "w": WEIGHTS, "q": QUANTITIES, "s": SETUPS}
_OTHER_UNITS = re.compile(r"kg|lbs?|tons?|pcs|stk|mm|cm|m[²³]|ml|%|°[cf]|[€$£¥]|eur|usd|gbp|kwh?|rpm")
_VERBS = (
    "cut|saw|drill|mill|turn|grind|weld|paint|coat|dry|cure|bake|mix|prove|proof|cool|heat|wash|rinse|clean|pack|"
    "press|print|cast|roll|forge|bend|sand|polish|test|inspect|check|assemble|fill|label|seal|stamp|weigh|sew|dye|"
    "fold|glue|bind|melt|mou?ld|anneal|etch|plate|freeze|cook|ferment|blend|load|unload|prep|hold|finish|pick"
)
# Words such as "deburring" or "sterilisation", which are often steps of work, and sometimes are not.
_LIKE_WORK = re.compile(
    r"(?!morning|evening|spring|bearing|housing|casing|fitting|bushing|coupling|pudding|ceiling|earring|string|"
    r"shipping|timing|remaining|planning)\w{3,}ing|\w*(ation|isieren)"
)
# Words that surely are steps of work or their machines: "mix", "mixer", "cutting", "oven" or "schweissen".
_WORK = re.compile(
    rf"({_VERBS})(er|s)?|({_VERBS.replace('e|', 'e?|')})[lpt]?ing|oven|kiln|furnace|lathe|laser|cnc|autoclave|reactor|"
    r"assembly|inspection|control|qc|qa|station|surgery|recovery|pacu|"
    r"(sag|schneid|bohr|fras|dreh|schleif|schweiss|lackier|trockn|hart|back|misch|kuhl|wasch|(ver)?pack|pruf|montier|"
    r"bieg|stanz|gar)(en|ung|erei)|zuschnitt|montage|ofen|(de)?coupe|(perc|frais|tourn|soud|sech|emball|usin|assembl|"
    r"lav|petriss)age|peinture|cuisson|four|corte|soldadura|pintura|secado|secagem|horno|forno|embala(je|gem)|"
    r"montaje|taglio|saldatura|verniciatura|резка|сварка|покраска|сушка|сборка|упаковка|"
    r".*(切割|焊接|喷漆|干燥|包装|装配|切断|溶接|塗装|乾燥|組立).*"
)
_EITHER = re.compile("delivery|shipping|dispatch|target|start|end|lieferung|versand|livraison|entrega|consegna")
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _FIGURES.items()}


def is_process(heading: str) -> bool:
    """Tell whether any word of the heading may name a step of work, or the machine for one."""
    return any(map(_is_process_word, words_of(heading)))


def _is_process_word(word: str) -> bool:
    """Tell whether the word is a known step of work, or has the ending of one, such as "ing"."""
    return bool(_WORK.fullmatch(word) or _LIKE_WORK.fullmatch(word))


def names_work(heading: str) -> bool:
    """Tell whether it surely names a step of work, and nothing else: "Mix time (min)", but not "Mix rework"."""
    words = words_of(re.sub(r"\s*[(\[].*", "", without_unit(heading)[0]))
    words = [word for word in words if word != "time" and not word.isdecimal()]
    return bool(words) and all(map(_WORK.fullmatch, words))


def may_be_work(heading: str) -> bool:
    """Tell whether a rate or a time a piece under this heading may be that of a machine."""
    return figure_in(heading) is None or words_of(heading)[-1:] in (["rate"], ["speed"])


def is_amount(word: str) -> bool:
    """Tell whether the word is a unit of something other than time, such as "kg", or stands for a quantity."""
    return bool(_OTHER_UNITS.fullmatch(word.casefold())) or figure_named(word) == QUANTITIES


def is_for_the_first(heading: str) -> bool:
    """Tell whether a heading of setups says that they are those before the first job."""
    return bool({"first", "initial"} & set(words_of(heading)))


def may_be_figure(heading: str) -> bool:
    """Tell whether the heading names a stage in some shops and a date in others, as "Shipping" does."""
    return any(map(_EITHER.fullmatch, words_of(heading)))


def is_only_process(label: str) -> bool:
    """Tell whether all the label's words name steps of work: "Cutting", but not "Cutting board", which is a job."""
    words = [word for word in words_of(without_unit(label)[0]) if not word.isdecimal()]
    return bool(words) and all(map(_is_process_word, words))


def figure_in(heading: str) -> str | None:
    """Return the kind of figures that some words of a heading speak of, or None if it may hold a machine's times."""
    words = words_of(heading)[:12]
    for kind, pattern in _PATTERNS.items():
        for start in range(len(words)):
            for end in range(start + 1, min(start + 4, len(words)) + 1):
                if pattern.fullmatch("".join(words[start:end])):
                    # "Weight check" and "Date stamping" are machines, but "Pack size" and "Setup welding" are none.
                    rest = " ".join(words[end:])
                    if kind in (DUE_DATES, SETUPS) or not is_process(rest):
                        return kind
    return OTHER if _OTHER_UNITS.fullmatch(without_unit(heading)[1].casefold()) else None


def figures_in(labels: list[str]) -> list[str | None]:
    """Return the kind of figures under each heading of a row, or None, by its words or by a symbol such as d_j."""
    return [figure_in(label) or kind for label, kind in zip(labels, figures_by_symbol(labels), strict=True)]


def figure_named(label: str) -> str | None:
    """Return the kind of figures that a whole label names, or None.

    This is stricter than `figure_in`, for a label that may as well name a job: "Priority" counts, but not "Priority
    mail".
    """
    if len(label) > 60:
        return None
    whole = "".join(words_of(without_unit(label)[0]))
    stem = re.sub(r"(times?|dates?|per\w+)$", "", whole)  # "Cost per hour" is a cost
    if whole in ("machines", "maschinen"):
        return CAPACITIES
    return next(
        (kind for kind, pattern in _PATTERNS.items() if pattern.fullmatch(whole) or pattern.fullmatch(stem)), None
    )


def figures_by_symbol(labels: list[str]) -> list[str | None]:
    """Return the kind of figures that each label stands for as a symbol, such as d_j, r_j or w_j, or None.

    The other labels count too. Among A, B and C, a D is a machine. Beside p1 and p2, s1 and s2 are setups.
    """
    texts = []
    for label in labels:
        stem, end = without_unit(label)
        texts.append("".join(words_of(stem if len(end) > 1 else label)))  # the j of d_j is no unit
    kinds = [_SYMBOLS.get(re.sub("(?<=.)[ij]$", "", text)) for text in texts]
    if not any(kinds) and not any(text[:1] == "s" for text in texts):
        return kinds
    for index, text in enumerate(texts):
        before = labels[index - 1] if index else ""
        others = [other for other, kind in zip(texts, kinds, strict=True) if not kind]
        # The letter follows the one before it in the alphabet, as D does C.
        follows = (
            len(labels[index]) == len(before) == 1 and ord(labels[index]) == ord(before) + 1 and not kinds[index - 1]
        )
        # Capitals of the same length as all the rest are initials: C, W, P for cut, weld and paint.
        initial = labels[index].isupper() and all(len(other) == len(text) and other.isalpha() for other in others)
        if follows or initial or not others:
            kinds[index] = None
        if (setup := re.fullmatch(r"st?(\d+)", text)) and {f"p{setup[1]}", f"pt{setup[1]}"} & set(texts):
            kinds[index] = SETUPS
    return kinds
