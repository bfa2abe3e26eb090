"""What the words of a heading, a title or a footer say."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from nwfs_lab.tables.grid import plain
from nwfs_lab.tables.papers.sought import TCT, sought, words_for, words_for_others

_LONGEST = 300

# Whole headings, without their spaces, punctuation and brackets.
_ROLES = {
    "instance": "inst(ance)?(name|id)?s?|problem(name)?|benchmark",
    "name": "name",
    "case": "(test|problem|benchmark|taillards?)(instance|problem|case)s?|problems|benchmarks|prob|ins|ta|tai|taillard"
    "|(inst(ance)?|prob(lem)?)(no|number|id)|case|dataset|file(name)?|test|id|instancia|instanz",
    "method": "method|algorithm|heuristic|solver",
    "approach": "(method|algorithm|heuristic)(s|name)|algo?|approach|metaheuristic",
    "run": "(run|rep|replication|replicate|repetition|trial|(random)?seed)(no|nr|number|id|index)?",
    "measure": "stat(istic)?s?|measure|metric|criterion|objective",
    "jobs": "n|(n|no|noof|num|numberof)?jobs",
    "machines": "m|(n|m|no|noof|num|numberof)?machines",
    "size": "(problem|instance)?size(nxm)?|nx?m|jx?m|jobsx?machines",
    "reversed size": "mx?n|machinesx?jobs",
}
_BEST = "(best(known)?|bks|ub|upperbound|opt(imal|imum)?)"
_OBJECTIVE_HEADINGS = {
    "makespan": f"{_BEST}?(makespan|cmax){_BEST}?",
    "tct": f"{_BEST}?(total(completion|flow)times?|flowtime|tct|tft|sumcj?){_BEST}?",
}

# Words within a heading. The first kind that fits counts, and a space stands for any gap or none.
_DEVIATIONS = r"[abmw]?r[pe]d|a?rdi|a?prd|[abw]?re|a?rpi|gaps?|dev(iation)?s?|errors?|percent(age)?s?|improvements?"
_TIMES = r"(cpu|run(ning)?|wall|exec(ution)?|comp(utation(al)?|uting)?) times?|cpu|elapsed"
_OTHER_OBJECTIVES = "tardiness|lateness|earliness|weighted|twt"
_WORDS = {
    "name": r"(best|worst) (fit|first|insertion|improvement)|max min|min max|(\d|or|k) opt|no (wait|idle)",
    "makespan": r"make spans?|c max|max(imum)? completion times?",
    "sought": words_for(TCT),
    "best_known": r"best (known|so far|published|reported|(in )?(the )?literature)|(previous|current|literature) best"
    r"|known|bk[sv]?|ubs?|upper bounds?|opt(imal|imum|ima)?|c\*",
    "other": rf"{_DEVIATIONS}|{_TIMES}|{_OTHER_OBJECTIVES}|times?|sec(ond)?s?|duration|sd|s\.d|std?( dev)?|stdev|σ"
    r"|var(iance)?|worst|max(imum)?|median|lbs?\d?|(lower )?bounds?|iter(ation)?s?|eval(uation)?s?|generations?|nodes"
    r"|rank(ing)?|years?|diff(erence)?|ratio|rate|success|hits|wins|p value|no\.? of|number|count|delta",
    "best": r"best( found)?|min(imum)?",
    "mean": r"mean|av[ge]|aver(age)?",
    "run": r"(run|rep|replication|trial|seed) #? \d+",
    "filler": r"(of|over|in) \d+( runs)?|\d+ runs|values?|solutions?|results?|obj(ective)?s?|function|fitness|of|by",
}
_GAP = r"[\s_-]*"
_OTHER_HEADING = re.compile(
    r".*[%#δ].*|unnamed: 0|(no|nr|num|index|id|t|tt|se|cv|ci|sr|nfe|med|imp|range|runs|reps|seeds"
    r"|date|ref|reference|source|set|group|total|sum|alpha)\.?(\s*[(\[]\D*[)\]])?",
    re.IGNORECASE,
)
_TIME_UNIT = re.compile(r"[(\[](s|ms|h)[)\]]")
_NO_NAME = re.compile(r"(?i)(compared |other )?(method|algorithm|(meta)?heuristic)s?|[cf]|\W*")
_JOINT = re.compile(r"-|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=Best|Avg|Mean|Time|best|avg|mean|min|max|worst|std|time)")

_SUBJECT_END = re.compile(r"(?i)\b(with|within|under|after|using|given|for|at|time.limit)\b|[(;]")
_OTHER_SUBJECT = re.compile(
    rf"(?i)\b({_DEVIATIONS}|{_TIMES.replace(' ', _GAP)}|{_OTHER_OBJECTIVES}|ranks?|iterations|worst|lower bounds?)\b"
    r"|(^|[.:\d]\s|average |mean )(times?|sd|std|lb)\s*$"
)
_OBJECTIVE = r"(make ?spans?|c_?max|tct|tft|total|flow|objective|values?|results?|solutions?)"
_BEST_OF_RUNS = re.compile(
    r"(?i)\bbest\b[\w ]{0,30}\b(of|over|among|in) (the )?(\d+|five|ten|several|all)[\w ]{0,15} (runs|rep|trials)"
)
_TITLED_BEST = re.compile(rf"(?i)\b(best|minimum)( found| \(\w+\))? {_OBJECTIVE}")
_MEAN_OR_MARKED = re.compile(r"(?i)\b(mean|average|avg)\b.*\bbest\b|bold|italic|underlin|marked|highlight")
_TITLED_WORST = re.compile(rf"(?i)(?<!and )(?<!, )\bworst {_OBJECTIVE}")
_OTHER_SHOP = re.compile(
    r"(?i)(?<!without )(?<!no )\b(sequence.dependent set-?ups?|set-?up times|set-?ups|sdst\w*|ssd\d+|blocking|no.idle"
    r"|(hybrid|flexible|distributed) (no.wait )?(permutation )?flow ?shop|parallel machines"
    r"|(un)?limited.(waiting|buffers?)|factories)\b"
)
_DECLARED_SHOP = re.compile(r"\bshop=\w+(\([^()]*\))?")
_DEVIATION = re.compile(rf"(?i)(?<![a-z])({_DEVIATIONS})(?![a-z])|%")
_NOTE = re.compile(
    r"(?i)(notes?|sources?|legend|remarks?)(\s*[:.]|\s+\D|$)|(the )?(bold|italic|underlined)\w*\s"
    r"|(best )?(values|results) \D|[*†‡§#]+\s|[*†‡§#]+[a-z]\D*$|continued"
)
_AVERAGE = r"((grand|overall|total|group|global) )?((sub)?total|sum|mean|average|avg|ave|aver)s?|overall|all"
_SUMMARY = re.compile(
    rf"(?i)({_AVERAGE}|{_DEVIATIONS}|{_TIMES}|best|worst|min(imum)?|max(imum)?|median|sd|std|time|wins?|w/t/l|hits|rank"
    r"|p.value|(no\.?|number) of|nº|nbs|ties|losses|better(/\w+)*)([.:]|$|\s*[(%]|\s+(\D|\d+\s*[x×*]))"
    r"|%|average\s|\d+\s*[x×*]\s*\d+\s+(mean|average|avg)"
)


@dataclass(frozen=True)
class HeadingMeaning:
    name: str = ""  # what is left of the heading beside the known words: a method's name
    objective: str = ""
    statistic: str = ""
    run: str = ""
    other: bool = False  # a time, a deviation or anything else that is no objective value

    def under(self, above: "HeadingMeaning") -> "HeadingMeaning":
        """This heading, completed by the one that spans it."""
        statistics = (above.statistic, self.statistic)
        return HeadingMeaning(
            " ".join(dict.fromkeys(filter(None, (above.name, self.name)))),
            self.objective or above.objective,
            "best_known" if "best_known" in statistics else self.statistic or above.statistic,
            self.run or above.run,
            self.other or above.other,
        )


@cache
def _word_pattern(objective: str) -> re.Pattern[str]:
    words = _WORDS | {"sought": words_for(objective)}
    if objective != TCT:
        words["other"] = f"{words_for_others(objective)}|{words['other']}"
    kinds = "|".join(f"(?P<{kind}>{forms.replace(' ', _GAP)})" for kind, forms in words.items())
    # A hyphen binds, so that "Rank-based" and "NEH-opt" are names.
    return re.compile(rf"(?<![^\W_])(?<![-+&])(?:{kinds})(?![^\W_]|[-+&])", re.IGNORECASE)


def _objectives_in(words: list[re.Match[str]]) -> list[str]:
    names = {"makespan": "makespan", "sought": sought()}
    return [names[word.lastgroup] for word in words if word.lastgroup in names]


def _squeezed(heading: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", plain(heading[:100]))


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str:
    """What a column that labels the rows stands for. Empty for any other."""
    if re.search(r"(?i)\(m\s*[x×*,]\s*n\)", heading):
        return "reversed size"
    squeezed = _squeezed(heading) or _squeezed(heading.strip("()"))
    return next((role for role, forms in _ROLES.items() if re.fullmatch(forms, squeezed)), "")


def objective_alone(heading: str) -> str:
    """The objective of a heading such as "Cmax" or "best known makespan", which names no method outside brackets."""
    squeezed = _squeezed(heading)
    headings = _OBJECTIVE_HEADINGS
    if sought() != TCT:
        headings = {
            "makespan": headings["makespan"],
            sought(): f"{_BEST}?({words_for(sought())}){_BEST}?".replace(" ", ""),
        }
    return next((objective for objective, forms in headings.items() if re.fullmatch(forms, squeezed)), "")


def meaning_of(heading: str) -> HeadingMeaning:
    return _meaning_of(heading, sought())


@lru_cache(maxsize=4096)
def _meaning_of(heading: str, sought_objective: str) -> HeadingMeaning:
    text = " ".join(re.sub(r"±.*|\\[a-z]+(?=\{)|[${}\\]|\*\*", "", heading[:_LONGEST]).split())
    text = re.sub(r"(?i)^(c[ _]?max|makespan|tct|tft)\*$", r"\1 opt", text)
    words = [word for word in _word_pattern(sought_objective).finditer(text) if word.lastgroup != "name"]
    kinds = [str(word.lastgroup) for word in words]
    objective = next(iter(_objectives_in(words)), "")
    statistics = [kind for kind in kinds if kind in ("best_known", "best", "mean")] or [""]
    statistic = "best_known" if "best_known" in statistics else statistics[0]
    run = next((word[0] for word in words if word.lastgroup == "run"), "")
    other = "other" in kinds or bool(
        _OTHER_HEADING.fullmatch(text) and not run and (sought_objective == TCT or not objective)
    )
    other |= bool(_TIME_UNIT.search(text) and not objective)
    name = _without(text, words) if words else text
    if set(kinds) == {"filler"} and name:
        name = text  # as in "IG of Ruiz"
    other |= name.lower() == "t"  # as in "t_avg"
    return HeadingMeaning("" if _NO_NAME.fullmatch(name) else name, objective, statistic, run, other)


def _without(text: str, words: list[re.Match[str]]) -> str:
    for word in reversed(words):
        text = text[: word.start()] + text[word.end() :].removeprefix(".")
    text = re.sub(r"[(\[][\s,_/]*[)\]]", "", _TIME_UNIT.sub("", text))
    text = " ".join(text.split()).strip(" _:,/-–").removesuffix(" .")
    return re.sub(r"^\(([^()]*)\)$|(?<=^\w{2})\.$|(?<=[A-Z]{2})\.$", r"\1", text)


def meanings_of(headings: list[str]) -> list[HeadingMeaning]:
    """Of a row of headings. "GA-time" is split beside "GA-best", but "Rank-GA" alone is a method."""
    splits = [meaning_of(_JOINT.sub(" ", heading)) for heading in headings]
    names = [split.name for split in splits]
    meanings = []
    for heading, split in zip(headings, splits, strict=True):
        whole = meaning_of(heading)
        spelling = re.search("-?".join(map(re.escape, split.name.split())), heading[:_LONGEST])
        is_suffixed = spelling and spelling.start() == 0 and not split.other
        is_borne_out = not split.name or names.count(split.name) > 1 or is_suffixed
        says_more = replace(split, name="") != replace(whole, name="") and not whole.other
        is_named_bound = split.name and split.statistic == "best_known"  # as in "NEH-opt"
        if says_more and is_borne_out and not is_named_bound:
            whole = replace(split, name=spelling[0] if spelling else split.name)
        meanings.append(whole)
    return meanings


def meaning_of_title(lines: list[str]) -> HeadingMeaning:
    """Its objective, and whether it is of something else: "CPU time for the makespan", but not the reverse."""

    def objectives(text: str) -> set[str]:
        return set(_objectives_in(list(_word_pattern(sought()).finditer(text))))

    lines = [line[:_LONGEST].replace("_", " ") for line in lines]
    subjects = [_SUBJECT_END.split(line)[0] for line in lines]
    named = objectives(" ".join(subjects)) or objectives(" ".join(lines).replace("-", " "))
    other = any(map(_OTHER_SUBJECT.search, subjects)) and not objectives(" ".join(subjects))
    other |= bool(re.search(rf"(?i)\b({_OTHER_OBJECTIVES})\b", " ".join(lines)) and not named)
    if sought() == TCT:
        other |= bool(re.search(r"(?i)weighted (total )?(completion|flow)", " ".join(lines)))
    elif not named:
        other |= bool(re.search(rf"(?i)\b({words_for_others(sought()).replace(' ', _GAP)})\b", " ".join(lines)))
    other |= any(map(_TITLED_WORST.search, lines))
    return HeadingMeaning(objective=named.pop() if len(named) == 1 else "", other=other)


def says_best_of_runs(title: list[str], notes: list[str]) -> bool:
    """As "Best makespan" does in a title, and "the best of 30 runs" in a note too; but not "Best values in bold"."""
    lines = [line[:_LONGEST] for line in title]
    is_titled = any(_TITLED_BEST.search(line) and not _MEAN_OR_MARKED.search(line) for line in lines)
    return is_titled or any(_BEST_OF_RUNS.search(line[:_LONGEST]) for line in (*lines, *notes))


def other_shop_in(texts: list[str]) -> str:
    """Return a declaration such as "shop=blocking", or else any words that speak of a shop other than plain no-wait."""
    found = (pattern.search(text[:_LONGEST]) for pattern in (_DECLARED_SHOP, _OTHER_SHOP) for text in texts)
    return next((words[0] for words in found if words), "")


def method_of_sheet(sheet: str) -> str:
    name = meaning_of(sheet).name
    return "" if re.fullmatch(r"(?i)(sheet|table|tabelle|feuil|hoja|data)\s*\d*", name) else name


def names_deviation(text: str) -> bool:
    return bool(_DEVIATION.search(text))


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text))


@lru_cache(maxsize=4096)
def is_average(text: str) -> bool:
    return bool(re.fullmatch(rf"(?i)({_AVERAGE})\.?:?", text))


@lru_cache(maxsize=4096)
def is_footer(text: str) -> bool:
    return is_note(text) or bool(_SUMMARY.match(text.strip("*_")))
