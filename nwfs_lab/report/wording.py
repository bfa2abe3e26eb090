"""Names and options as a reader sees them."""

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
    """A method's name with the marks of its standing. A CSV file has `plain`, which programs can rely on."""

    plain: str
    label: str

    @classmethod
    def of(cls, shown: str, plain: str, label: str) -> "Name":
        name = cls(shown)
        name.plain, name.label = plain, label
        return name

    def followed_by(self, text: str) -> "Name":
        return Name.of(f"{self} {text}", f"{self.plain} {text}", self.label)


def heuristic_name(results: Results, label: str) -> str:
    return marked(results.about["heuristics"], label)


def marked(heuristics: dict[str, Any], label: str) -> str:
    return label + "".join(mark for trait, mark in MARKS.items() if heuristics[label].get(trait))


def set_name(results: Results, label: str) -> str:
    return without_lists(label) + (" (synthetic)" if results.about["sets"][label]["synthetic"] else "")


def footnotes(heuristics: dict[str, Any]) -> dict[str, str]:
    return {
        MARKS[trait]: note for trait, note in _NOTES.items() if any(facts.get(trait) for facts in heuristics.values())
    }


def without_lists(label: str) -> str:
    """The label "random(jobs=[6, 20])" becomes "random(jobs=6 and 20)"."""
    return _LIST.sub(lambda found: f"={_items(found[1])}", label)


def _items(text: str, max_items: int = 8) -> str:
    return listed((item.strip(" '\"[]") for item in text.split(",")), max_items)


def set_in_words(options: str, instances: list[str], *, is_built_in: bool) -> str:
    """Sentences on a set, each after a space."""
    phrases = options_in_words(options, is_built_in=is_built_in)
    described = f" The set has {phrases}." if phrases else ""
    named = f" The instance{' is' if len(instances) == 1 else 's are'} {listed(instances, 11)}."
    return described + named * ("names" in _by_name(options))


def options_in_words(options: str, *, is_built_in: bool) -> str:
    """A set's "jobs=[6, 20], machines=5" becomes "6 and 20 jobs and 5 machines"."""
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
    """From the text that results.csv has."""
    parts = (part.partition("=") for part in re.split(r", (?=\w+=)", options) if part)
    return {name: value for name, _, value in parts}


def in_ascii(title: str) -> str:
    """Return a title with its Greek letters spelled out, for the name of a file."""
    return title.replace("α", "alpha").replace("ρ", "rho")
