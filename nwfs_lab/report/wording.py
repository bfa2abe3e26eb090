"""The names and options of methods and instance sets, as the reader of a report sees them.

A label is a name with the options that were given, such as "random(jobs=[6, 20])". `heuristics` has the recorded facts
of each method, by label. A mark after a name points to a footnote or a caveat.
"""

import re
from pathlib import PurePath
from textwrap import shorten
from typing import Any

from nwfs_lab.experiment import Results
from nwfs_lab.support import listed

MARKS = {"reconstruction": "†", "published": "‡"}
CAVEAT_MARK = "§"
_NOTES = {
    "reconstruction": "A reconstruction from a published summary: some steps are assumed, and the original may differ.",
    "published": "Published results, not run here: no sequence was checked, and their budget is the paper's.",
}
_LIST = re.compile(r"=\[(.*?)\]+(?=,|\)|$)")
_OF_BUILT_IN_SETS = {
    "min_jobs": "at least {} jobs",
    "max_jobs": "at most {} jobs",
    "jobs": "{} jobs",
    "machines": "{} machines",
    "low": "times from {}",
    "high": "times up to {}",
    "distribution": "{} times",
    "setups": "setups of up to {}",
    "capacities": "stages of {} parallel machines",
}


class Name(str):
    """A method's name as it is shown, with the marks of its caveats or a note that it is not ranked."""

    plain: str  # without those, for CSV files, so that programs can rely on it
    label: str  # the method's key in the results

    @classmethod
    def of(cls, shown: str, plain: str, label: str) -> "Name":
        """Return the text `shown` as a name that also carries its plain form and its label."""
        name = cls(shown)
        name.plain, name.label = plain, label
        return name

    def followed_by(self, text: str) -> "Name":
        """Return this name with a text added to both its shown and its plain form."""
        return Name.of(f"{self} {text}", f"{self.plain} {text}", self.label)


def heuristic_name(results: Results, label: str) -> str:
    """Return the label of one of a sweep's methods, with its footnote marks."""
    return marked(results.about["heuristics"], label)


def marked(heuristics: dict[str, Any], label: str) -> str:
    """Return a label with † if the method is a reconstruction, and ‡ if it is a paper's results."""
    return label + "".join(mark for trait, mark in MARKS.items() if heuristics[label].get(trait))


def set_name(results: Results, label: str) -> str:
    """Return an instance set's label with its lists in words, and with a note if its data are synthetic."""
    return without_lists(label) + (" (synthetic)" if results.about["sets"][label]["synthetic"] else "")


def footnotes(heuristics: dict[str, Any]) -> dict[str, str]:
    """Return the footnote of each mark that any of these methods has, by mark."""
    return {
        MARKS[trait]: note for trait, note in _NOTES.items() if any(facts.get(trait) for facts in heuristics.values())
    }


def without_lists(label: str) -> str:
    """Return a label with its lists in words: "random(jobs=[6, 20])" becomes "random(jobs=6 and 20)"."""
    return _LIST.sub(lambda found: f"={_items(found[1])}", label)


def _items(text: str, max_items: int = 8) -> str:
    """Return the items of a list's text without brackets and quotes, as in "6, 10 and 20"."""
    return listed((item.strip(" '\"[]") for item in text.split(",")), max_items)


def set_in_words(options: str, instances: list[str], *, is_built_in: bool) -> str:
    """Return a sentence on a set's options, and one on its instances if they were chosen by name.

    Each comes after a space, and the text is empty if there is nothing to say.
    """
    phrases = options_in_words(options, is_built_in=is_built_in)
    text = f" The set has {phrases}." if phrases else ""
    if "names" in _by_name(options):
        subject = "The instance is" if len(instances) == 1 else "The instances are"
        text += f" {subject} {listed(instances, 11)}."
    return text


def options_in_words(options: str, *, is_built_in: bool) -> str:
    """Return a set's options in words: "jobs=[6, 20], machines=5" becomes "6 and 20 jobs and 5 machines"."""
    phrases = []
    for name, value in _by_name(options).items():
        if name in ("names", "count") or value == "None":  # the instances themselves are named and counted
            continue
        if value.startswith("["):
            value = _items(value)
        if is_built_in and name == "path":
            phrases.append(f"the instances of {PurePath(value).name}")
        elif name == "due" and len(factors := value.split(" and ")) == 2:
            phrases.append(f"due dates of tardiness factor {factors[0]} and range {factors[1]}")
        elif name == "releases" and value in ("keep", "ignore"):
            phrases.append(f"release dates {'kept' if value == 'keep' else 'ignored'}")
        elif is_built_in and name in _OF_BUILT_IN_SETS:
            phrases.append(_OF_BUILT_IN_SETS[name].format(value))
        else:
            phrases.append(f"{name.replace('_', ' ')} {value}")
    return shorten(listed(phrases, 8), 200, placeholder=" ...")


def _by_name(options: str) -> dict[str, str]:
    """Return the text of each option by its name, from a text such as "jobs=[6, 20], machines=5" in results.csv."""
    parts = (part.partition("=") for part in re.split(r", (?=\w+=)", options) if part)
    return {name: value for name, _, value in parts}


def in_ascii(title: str) -> str:
    """Return a title with its Greek letters spelled out, for the name of a file."""
    return title.replace("α", "alpha").replace("ρ", "rho")
