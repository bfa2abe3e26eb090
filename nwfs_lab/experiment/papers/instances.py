"""Which of a sweep's instances a name in a paper's table stands for.

An instance is known by its digest, the hash of its content, and a name only finds one. A paper's value does not hold
for an instance that has other times than the benchmark of that name, or that the sweep has changed. The catalogue is
the lab's own list of benchmarks, and job data are such things as due dates and weights.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.choices import Choice
from nwfs_lab.instances import OBJECTIVES, catalogued, entries, name_key
from nwfs_lab.problem import NO_WAIT, Instance, describe_shop
from nwfs_lab.support import InputError, counted, listed
from nwfs_lab.tables import PrintedValue

MAX_LISTED = 40
_OTHER_RULE = re.compile("(?i)shop=|blocking|idle|limited")  # no file states these, as one does setups or factories


class Subject(NamedTuple):
    """An instance of a sweep, as far as it matters for matching."""

    digest: str
    name: str
    jobs: int
    machines: int
    shop: str  # the digest without job data, which changes neither makespan nor total completion time
    is_altered: bool  # whether the sweep gave it setups or parallel machines that its source lacks
    has_made_due_dates: bool = False
    moved_to: str = ""  # the shop that the sweep has put it in. Then `shop` is without that too


def subjects_in(sets: list[Choice]) -> list[Subject]:
    """Return a Subject for each instance of these sets."""
    subjects = []
    for chosen in sets:
        for instance in chosen.instances:
            is_moved = instance.digest in chosen.moved
            subjects.append(
                Subject(
                    instance.digest,
                    instance.name,
                    instance.n_jobs,
                    instance.n_machines,
                    shop=_bare(instance, is_moved=is_moved).digest,
                    is_altered=instance.digest in chosen.altered,
                    has_made_due_dates=instance.digest in chosen.made_due,
                    moved_to=describe_shop(instance.shop.name, instance.shop.options) if is_moved else "",
                )
            )
    return subjects


def _bare(instance: Instance, *, is_moved: bool) -> Instance:
    """Return the instance without its job data, and without its shop if the sweep has moved it there."""
    instance = instance.changed(shop=None) if is_moved else instance
    return instance.changed(job_data=None) if instance.job_data else instance


def facts_of(subjects: list[Subject]) -> About:
    """Return the entries of a record's `about` from which `subjects_of` can make these subjects again."""
    return {
        "altered": sorted({subject.digest for subject in subjects if subject.is_altered}),
        "made_due": sorted({subject.digest for subject in subjects if subject.has_made_due_dates}),
        "moved": {subject.digest: subject.moved_to for subject in subjects if subject.moved_to},
        "shops": {subject.digest: subject.shop for subject in subjects if subject.shop != subject.digest},
    }


def subjects_of(rows: pd.DataFrame, about: About) -> list[Subject]:
    """Return a Subject for each instance of stored results.

    Earlier records tell only by a set's options that its instances were altered.
    """
    rows = rows.drop_duplicates(["digest", "instance"])
    if "altered" in about:
        altered = rows["digest"].isin(about["altered"])
    else:
        altered = rows["instance_options"].str.contains(r"\b(?:setups=[1-9]|capacities=[^=]*(?:[2-9]|\d\d))")
    sizes = rows[["digest", "instance", "jobs", "machines"]].itertuples(index=False)
    shops = about.get("shops", {})
    made_due = set(about.get("made_due", ()))
    moved = about.get("moved", {})
    return [
        Subject(
            digest,
            name,
            jobs,
            machines,
            shop=shops.get(digest, digest),
            is_altered=is_altered,
            has_made_due_dates=digest in made_due,
            moved_to=moved.get(digest, ""),
        )
        for (digest, name, jobs, machines), is_altered in zip(sizes, altered, strict=True)
    ]


@cache
def _benchmarks() -> dict[tuple[str, ...], set[str]]:
    """Return the digests of the catalogue's benchmarks, by the normalised form of their names."""
    digests: dict[tuple[str, ...], set[str]] = {}
    for (digest, objective), known in entries().items():
        if objective in OBJECTIVES:  # the others' names, such as steel01, are too common to be claimed
            digests.setdefault(name_key(known.name), set()).add(digest)
    return digests


def other_shop(name: str, subject: Subject) -> str:
    """Return a clause on why that name, in a paper, does not mean this instance, or "" if it may."""
    if subject.is_altered:
        return f"this sweep gives {subject.name} setups or parallel machines"
    benchmarks = _benchmarks().get(name_key(name))
    if benchmarks and subject.shop not in benchmarks:
        return f"this sweep's {subject.name} is not the published benchmark of that name"
    return ""


def _other_terms(value: PrintedValue, subject: Subject) -> str:
    """Return a clause if a value is for other due dates, another shop or another size than the instance's, else ""."""
    if subject.has_made_due_dates and value.objective not in OBJECTIVES:
        return f"this sweep gives {subject.name} due dates and weights of its own"
    # A title's words cannot tell which blocking or how long a wait a paper means, so only a declaration counts.
    declared = f"shop={subject.moved_to or NO_WAIT}"
    if value.shop != declared:
        if subject.moved_to:
            return f'this sweep puts {subject.name} in another shop, and the table\'s title lacks "{declared}"'
        if _OTHER_RULE.search(value.shop) or (value.shop and catalogued(subject.shop, "makespan")):
            return f'the table speaks of "{value.shop}", and {subject.name} is a plain no-wait shop'
    if value.jobs in (None, subject.jobs) and value.machines in (None, subject.machines):
        return ""
    sizes = ((value.jobs, "job"), (value.machines, "machine"))
    stated = listed(counted(count, noun) for count, noun in sizes if count is not None)
    return f"the table gives {value.instance} {stated}, and this sweep's has {subject.jobs} and {subject.machines}"


class Names:
    """A sweep's instances, by all that a table may call them."""

    def __init__(self, subjects: Iterable[Subject]) -> None:
        self.by_digest: dict[str, Subject] = {}
        self.by_name: dict[tuple[str, ...], list[Subject]] = {}  # by the normalised name, ours or the catalogue's
        self.refused: dict[Subject, str] = {}  # those whose name a table has, for another shop
        for subject in subjects:
            self.by_digest.setdefault(subject.digest, subject)
            known = catalogued(subject.shop, "makespan")
            for key in {name_key(subject.name), name_key(known.name if known else subject.name)}:
                self.by_name.setdefault(key, []).append(subject)

    def digests(self, value: PrintedValue) -> set[str]:
        """Return the digests of the instances that a paper's value holds for. Several differ in their job data alone.

        An instance that has the name but does not fit is noted in `refused`. Raise InputError if the name is ambiguous.
        """
        if value.instance in self.by_digest:
            return {value.instance}
        fitting = []
        for subject in self.by_name.get(name_key(value.instance), ()):
            if reason := other_shop(value.instance, subject) or _other_terms(value, subject):
                self.refused.setdefault(subject, reason)
            else:
                fitting.append(subject)
        fitting = [subject for subject in fitting if subject.name == value.instance] or fitting
        shops = {subject.shop if value.objective in OBJECTIVES else subject.digest: subject.name for subject in fitting}
        if len(shops) > 1:
            raise InputError(
                f'{value.place}: "{value.instance}" fits {len(shops)} different instances of this sweep: '
                f"{listed(sorted(shops.values()))}. Give its exact name, or sweep one set at a time."
            )
        return {subject.digest for subject in fitting}

    def refusal(self, file: str) -> str:
        """Return sentences on the values that were left out since the last call, as they are of another shop, or ""."""
        refused, self.refused = self.refused, {}
        if not refused:
            return ""
        first, reason = next(iter(refused.items()))
        return (
            f"The values in {file} are not used for {listed(dict.fromkeys(subject.name for subject in refused))}: "
            f"{reason}. If they are for this very shop, write each instance's digest in place of its name. That of "
            f"{first.name} is {first.digest}, and the results.csv of any sweep on these instances has the others."
        )

    def lacking(self, digests: set[str]) -> str:
        """Return words that count and name the sweep's instances that are not among these, or "" if there are none.

        Only instances in the same shops as these count, or all if `digests` is empty.
        """
        shops = {self.by_digest[digest].moved_to for digest in digests}
        absent = (subject for digest, subject in self.by_digest.items() if digest not in digests)
        names = [subject.name for subject in absent if subject.moved_to in shops or not shops]
        return f"{counted(len(names), 'instance')}: {listed(names, MAX_LISTED)}" if names else ""
