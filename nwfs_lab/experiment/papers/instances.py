"""Which instance a name in a paper's table stands for. An instance is its digest; a name only finds one."""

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
    return [
        Subject(
            instance.digest,
            instance.name,
            instance.n_jobs,
            instance.n_machines,
            _bare(instance, is_moved=instance.digest in chosen.moved).digest,
            instance.digest in chosen.altered,
            instance.digest in chosen.made_due,
            describe_shop(instance.shop.name, instance.shop.options) if instance.digest in chosen.moved else "",
        )
        for chosen in sets
        for instance in chosen.instances
    ]


def _bare(instance: Instance, *, is_moved: bool) -> Instance:
    instance = instance.changed(shop=None) if is_moved else instance
    return instance.changed(job_data=None) if instance.job_data else instance


def facts_of(subjects: list[Subject]) -> About:
    """What `subjects_of` needs in a record's `about`."""
    return {
        "altered": sorted({subject.digest for subject in subjects if subject.is_altered}),
        "made_due": sorted({subject.digest for subject in subjects if subject.has_made_due_dates}),
        "moved": {subject.digest: subject.moved_to for subject in subjects if subject.moved_to},
        "shops": {subject.digest: subject.shop for subject in subjects if subject.shop != subject.digest},
    }


def subjects_of(rows: pd.DataFrame, about: About) -> list[Subject]:
    """From stored results. Earlier records tell only by a set's options that its instances were altered."""
    rows = rows.drop_duplicates(["digest", "instance"])
    if "altered" in about:
        altered = rows["digest"].isin(about["altered"])
    else:
        altered = rows["instance_options"].str.contains(r"\b(?:setups=[1-9]|capacities=[^=]*(?:[2-9]|\d\d))")
    sizes = rows[["digest", "instance", "jobs", "machines"]].itertuples(index=False)
    shops, made_due, moved = about.get("shops", {}), set(about.get("made_due", ())), about.get("moved", {})
    return [
        Subject(
            digest,
            name,
            jobs,
            machines,
            shops.get(digest, digest),
            is_altered,
            digest in made_due,
            moved.get(digest, ""),
        )
        for (digest, name, jobs, machines), is_altered in zip(sizes, altered, strict=True)
    ]


@cache
def _benchmarks() -> dict[tuple[str, ...], set[str]]:
    """The digests behind the catalogue's names."""
    digests: dict[tuple[str, ...], set[str]] = {}
    for (digest, objective), known in entries().items():
        if objective in OBJECTIVES:  # the others' names, such as steel01, are too common to be claimed
            digests.setdefault(name_key(known.name), set()).add(digest)
    return digests


def other_shop(name: str, subject: Subject) -> str:
    """A clause if, in a paper, that name does not mean this instance."""
    if subject.is_altered:
        return f"this sweep gives {subject.name} setups or parallel machines"
    if subject.shop not in _benchmarks().get(name_key(name), {subject.shop}):
        return f"this sweep's {subject.name} is not the published benchmark of that name"
    return ""


def _other_terms(value: PrintedValue, subject: Subject) -> str:
    """A clause if the table's title or size columns do not fit the instance."""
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
        self.loose: dict[tuple[str, ...], list[Subject]] = {}
        self.refused: dict[Subject, str] = {}  # those whose name a table has, for another shop
        for subject in subjects:
            self.by_digest.setdefault(subject.digest, subject)
            known = catalogued(subject.shop, "makespan")
            for key in {name_key(subject.name), name_key(known.name if known else subject.name)}:
                self.loose.setdefault(key, []).append(subject)

    def digests(self, value: PrintedValue) -> set[str]:
        """Of the instances that the value holds for. Several differ in their job data alone."""
        if value.instance in self.by_digest:
            return {value.instance}
        fitting = []
        for subject in self.loose.get(name_key(value.instance), ()):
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
        """Sentences on the values that were left out since the last call, as they are of another shop."""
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
        """Name the instances that are not among these, in the shops that these are in."""
        shops = {self.by_digest[digest].moved_to for digest in digests}
        absent = (subject for digest, subject in self.by_digest.items() if digest not in digests)
        names = [subject.name for subject in absent if subject.moved_to in shops or not shops]
        return f"{counted(len(names), 'instance')}: {listed(names, MAX_LISTED)}" if names else ""
