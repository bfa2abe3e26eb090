"""Tell what the words of a heading, a title or a footer in a paper's table of results mean.

The known words give an objective, a statistic or a run, or show a column to be "other" than objective values. What is
left of a heading is taken for a method's name. `sought()` is the objective that is read beside the makespan.
"""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from nwfs_lab.tables.grid import plain
from nwfs_lab.tables.papers.sought import TCT, sought, words_for, words_for_others

_LONGEST = 300

# The roles of the columns that label the rows. The patterns match whole headings in lower case, without their spaces,
# punctuation and brackets: "No. of jobs" is "noofjobs". "name" and "case" are less sure headings for the instance, and
# "approach" for the method.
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
    # Parts of methods' names, such as "best fit" and "2 opt", whose words must not count on their own.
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
# Whole headings of columns without objective values, such as "Gap %", "#", "No." or "t (s)".
_OTHER_HEADING = re.compile(
    r".*[%#δ].*|unnamed: 0|(no|nr|num|index|id|t|tt|se|cv|ci|sr|nfe|med|imp|range|runs|reps|seeds"
    r"|date|ref|reference|source|set|group|total|sum|alpha)\.?(\s*[(\[]\D*[)\]])?",
    re.IGNORECASE,
)
_TIME_UNIT = re.compile(r"[(\[](s|ms|h)[)\]]")
# What may be left of a heading and yet names no method: "Algorithms", the C of "C best", or punctuation.
_NO_NAME = re.compile(r"(?i)(compared |other )?(method|algorithm|(meta)?heuristic)s?|[cf]|\W*")
# Where a heading may be two words: at the hyphen of "GA-time", and within "cpuTime", "GABest" or "GAavg".
_JOINT = re.compile(r"-|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=Best|Avg|Mean|Time|best|avg|mean|min|max|worst|std|time)")

# Where the subject of a title ends, as at the "within" of "Makespans within 10 s of CPU time".
_SUBJECT_END = re.compile(r"(?i)\b(with|within|under|after|using|given|for|at|time.limit)\b|[(;]")
# A subject that is no objective value, as in "ARPD of all methods" or "Table 3. Times".
_OTHER_SUBJECT = re.compile(
    rf"(?i)\b({_DEVIATIONS}|{_TIMES.replace(' ', _GAP)}|{_OTHER_OBJECTIVES}|ranks?|iterations|worst|lower bounds?)\b"
    r"|(^|[.:\d]\s|average |mean )(times?|sd|std|lb)\s*$"
)
_OBJECTIVE = r"(make ?spans?|c_?max|tct|tft|total|flow|objective|values?|results?|solutions?)"
# As in "best value of 30 runs".
_BEST_OF_RUNS = re.compile(
    r"(?i)\bbest\b[\w ]{0,30}\b(of|over|among|in) (the )?(\d+|five|ten|several|all)[\w ]{0,15} (runs|rep|trials)"
)
# As in "Best makespans" or "Minimum total flow time".
_TITLED_BEST = re.compile(rf"(?i)\b(best|minimum)( found| \(\w+\))? {_OBJECTIVE}")
# Titles in which "best" is not said of all the values: "Mean and best results", or "Best values in bold".
_MEAN_OR_MARKED = re.compile(r"(?i)\b(mean|average|avg)\b.*\bbest\b|bold|italic|underlin|marked|highlight")
# As in "Worst makespans", but not "Best and worst makespans".
_TITLED_WORST = re.compile(rf"(?i)(?<!and )(?<!, )\bworst {_OBJECTIVE}")
# As in "setup times" or "hybrid flow shop", but not "without setups".
_OTHER_SHOP = re.compile(
    r"(?i)(?<!without )(?<!no )\b(sequence.dependent set-?ups?|set-?up times|set-?ups|sdst\w*|ssd\d+|blocking|no.idle"
    r"|(hybrid|flexible|distributed) (no.wait )?(permutation )?flow ?shop|parallel machines"
    r"|(un)?limited.(waiting|buffers?)|factories)\b"
)
# As in "shop=blocking" or "shop=factories(count=2)".
_DECLARED_SHOP = re.compile(r"\bshop=\w+(\([^()]*\))?")
_DEVIATION = re.compile(rf"(?i)(?<![a-z])({_DEVIATIONS})(?![a-z])|%")
# The start of "Note: ...", "Bold values are ...", "* optimal" or "continued".
_NOTE = re.compile(
    r"(?i)(notes?|sources?|legend|remarks?)(\s*[:.]|\s+\D|$)|(the )?(bold|italic|underlined)\w*\s"
    r"|(best )?(values|results) \D|[*†‡§#]+\s|[*†‡§#]+[a-z]\D*$|continued"
)
_AVERAGE = r"((grand|overall|total|group|global) )?((sub)?total|sum|mean|average|avg|ave|aver)s?|overall|all"
# The start of a footer's label, such as "Average", "ARPD (%)", "Wins", "Mean 20x5" or "20x5 mean".
_SUMMARY = re.compile(
    rf"(?i)({_AVERAGE}|{_DEVIATIONS}|{_TIMES}|best|worst|min(imum)?|max(imum)?|median|sd|std|time|wins?|w/t/l|hits|rank"
    r"|p.value|(no\.?|number) of|nº|nbs|ties|losses|better(/\w+)*)([.:]|$|\s*[(%]|\s+(\D|\d+\s*[x×*]))"
    r"|%|average\s|\d+\s*[x×*]\s*\d+\s+(mean|average|avg)"
)


@dataclass(frozen=True)
class HeadingMeaning:
    """What a heading says of the figures under it. A field that it says nothing of is empty."""

    name: str = ""  # what is left of the heading beside the known words: a method's name
    objective: str = ""
    statistic: str = ""  # best, mean or best_known
    run: str = ""
    other: bool = False  # a time, a deviation or anything else that is no objective value

    def under(self, above: "HeadingMeaning") -> "HeadingMeaning":
        """Return this meaning completed by that of the heading that spans it, as "Best" is by "GA"."""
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
    """Return a pattern for any known word of a heading, with a group for each kind, when this objective is sought."""
    words = _WORDS | {"sought": words_for(objective)}
    if objective != TCT:
        words["other"] = f"{words_for_others(objective)}|{words['other']}"
    kinds = "|".join(f"(?P<{kind}>{forms.replace(' ', _GAP)})" for kind, forms in words.items())
    # A hyphen binds, so that "Rank-based" and "NEH-opt" are names.
    return re.compile(rf"(?<![^\W_])(?<![-+&])(?:{kinds})(?![^\W_]|[-+&])", re.IGNORECASE)


def _objectives_in(words: list[re.Match[str]]) -> list[str]:
    """Return the objective of each of these matches that names the makespan or the sought objective."""
    names = {"makespan": "makespan", "sought": sought()}
    return [names[word.lastgroup] for word in words if word.lastgroup in names]


def _squeezed(heading: str) -> str:
    """Return a heading in lower case, without accents, spaces, punctuation and whatever stands in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", plain(heading[:100]))


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str:
    """Return the role of a column that labels the rows under this heading, such as "instance", or "" for any other."""
    if re.search(r"(?i)\(m\s*[x×*,]\s*n\)", heading):
        return "reversed size"
    squeezed = _squeezed(heading) or _squeezed(heading.strip("()"))
    return next((role for role, forms in _ROLES.items() if re.fullmatch(forms, squeezed)), "")


def objective_alone(heading: str) -> str:
    """Return the objective of a heading such as "Cmax" or "best known makespan", or "" for any other heading.

    The heading must name no method outside brackets.
    """
    squeezed = _squeezed(heading)
    headings = _OBJECTIVE_HEADINGS
    if sought() != TCT:
        headings = {
            "makespan": headings["makespan"],
            sought(): f"{_BEST}?({words_for(sought())}){_BEST}?".replace(" ", ""),
        }
    return next((objective for objective, forms in headings.items() if re.fullmatch(forms, squeezed)), "")


def meaning_of(heading: str) -> HeadingMeaning:
    """Return what one heading says: a method's name, an objective, a statistic, a run, or that it holds no values."""
    return _meaning_of(heading, sought())


@lru_cache(maxsize=4096)
def _meaning_of(heading: str, sought_objective: str) -> HeadingMeaning:
    """Return what a heading says, by its known words, with the rest as a name. The result is cached by objective."""
    # Drop "± SD", and the markup of LaTeX and Markdown.
    text = " ".join(re.sub(r"±.*|\\[a-z]+(?=\{)|[${}\\]|\*\*", "", heading[:_LONGEST]).split())
    text = re.sub(r"(?i)^(c[ _]?max|makespan|tct|tft)\*$", r"\1 opt", text)  # "Cmax*" is the optimum
    words = [word for word in _word_pattern(sought_objective).finditer(text) if word.lastgroup != "name"]
    kinds = [str(word.lastgroup) for word in words]
    objective = next(iter(_objectives_in(words)), "")
    statistics = [kind for kind in kinds if kind in ("best_known", "best", "mean")] or [""]
    statistic = "best_known" if "best_known" in statistics else statistics[0]
    run = next((word[0] for word in words if word.lastgroup == "run"), "")
    # "TT" is a time, unless it names the objective that is sought.
    is_other_heading = _OTHER_HEADING.fullmatch(text) and not run and (sought_objective == TCT or not objective)
    is_in_time_units = _TIME_UNIT.search(text) and not objective
    other = bool("other" in kinds or is_other_heading or is_in_time_units)
    name = _name_left(text, words) if words else text
    if set(kinds) == {"filler"} and name:
        name = text  # as in "IG of Ruiz"
    other |= name.lower() == "t"  # as in "t_avg"
    return HeadingMeaning("" if _NO_NAME.fullmatch(name) else name, objective, statistic, run, other)


def _name_left(text: str, words: list[re.Match[str]]) -> str:
    """Return what is left of a heading without these known words, its unit of time and stray punctuation."""
    for word in reversed(words):
        text = text[: word.start()] + text[word.end() :].removeprefix(".")
    text = re.sub(r"[(\[][\s,_/]*[)\]]", "", _TIME_UNIT.sub("", text))
    text = " ".join(text.split()).strip(" _:,/-–").removesuffix(" .")
    # "(GA)" and "GA." are both "GA".
    return re.sub(r"^\(([^()]*)\)$|(?<=^\w{2})\.$|(?<=[A-Z]{2})\.$", r"\1", text)


def meanings_of(headings: list[str]) -> list[HeadingMeaning]:
    """Return the meaning of each heading in a row, with joined words split where the row bears that out.

    "GA-time" is split beside "GA-best", but "Rank-GA" alone is a method.
    """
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
    """Return the one objective that a title names, if any, and whether its table is of something `other`.

    The subject decides: "CPU time for the makespan" is of something else, but not the reverse.
    """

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
    """Tell whether the title or the notes say that each value is the best of several runs.

    "Best makespan" does so in a title, and "the best of 30 runs" in a note too, but "Best values in bold" does not.
    """
    lines = [line[:_LONGEST] for line in title]
    is_titled = any(_TITLED_BEST.search(line) and not _MEAN_OR_MARKED.search(line) for line in lines)
    return is_titled or any(_BEST_OF_RUNS.search(line[:_LONGEST]) for line in (*lines, *notes))


def other_shop_in(texts: list[str]) -> str:
    """Return a declaration such as "shop=blocking", else any words for a shop other than plain no-wait, else ""."""
    found = (pattern.search(text[:_LONGEST]) for pattern in (_DECLARED_SHOP, _OTHER_SHOP) for text in texts)
    return next((words[0] for words in found if words), "")


def method_of_sheet(sheet: str) -> str:
    """Return the method that a sheet's name stands for, or "" for a name such as "Sheet1" or "Results"."""
    name = meaning_of(sheet).name
    return "" if re.fullmatch(r"(?i)(sheet|table|tabelle|feuil|hoja|data)\s*\d*", name) else name


def names_deviation(text: str) -> bool:
    """Tell whether the text has a word for a deviation, such as "ARPD" or "gap", or a percent sign."""
    return bool(_DEVIATION.search(text))


def is_note(text: str) -> bool:
    """Tell whether the text begins like a note under a table, as with "Note:" or a footnote's sign."""
    return bool(_NOTE.match(text))


@lru_cache(maxsize=4096)
def is_average(text: str) -> bool:
    """Tell whether the text is no more than a label such as "Average", "Grand total" or "Overall"."""
    return bool(re.fullmatch(rf"(?i)({_AVERAGE})\.?:?", text))


@lru_cache(maxsize=4096)
def is_footer(text: str) -> bool:
    """Tell whether a row's label shows it to be a note or a summary, such as "Average" or "Wins", and no instance."""
    return is_note(text) or bool(_SUMMARY.match(text.strip("*_")))
