"""Names and options as a reader sees them."""

import re
from pathlib import PurePath
from textwrap import shorten

from nwfs_lab.support import listed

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


def without_lists(label: str) -> str:
    """ "random(jobs=[6, 20])" becomes "random(jobs=6 and 20)"."""
    return _LIST.sub(lambda found: f"={_items(found[1])}", label)


def _items(text: str, most: int = 8) -> str:
    return listed((item.strip(" '\"[]") for item in text.split(",")), most)


def set_in_words(options: str, instances: list[str], *, is_built_in: bool) -> str:
    """Sentences on a set, each after a space, from its options as results.csv has them."""
    given = {name: value for name, _, value in (part.partition("=") for part in re.split(r", (?=\w+=)", options))}
    phrases = []
    for name, value in given.items():
        if name in ("", "names", "count") or value == "None":  # the instances themselves are named and counted
            continue
        value = _items(value) if value.startswith("[") else PurePath(value).name if name == "path" else value
        if is_built_in and name == "path":
            phrases.append(f"the instances of {value}")
        elif is_built_in and name in _OF_BUILT_IN_SETS:
            phrases.append(_OF_BUILT_IN_SETS[name].format(value))
        else:
            phrases.append(f"{name.replace('_', ' ')} {value}")
    described = f" The set has {shorten(listed(phrases, 8), 200, placeholder=' ...')}." if phrases else ""
    named = f" The instance{' is' if len(instances) == 1 else 's are'} {listed(instances, 11)}."
    return described + named * ("names" in given)
