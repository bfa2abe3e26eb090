"""The type of `Results.about`: all that a sweep's record holds beside its tables.

These are typed dicts, and not classes, because they are stored as JSON and read back as they are. Earlier releases
wrote fewer keys, so no key is required: read one that is marked as later with `get`. Values in ticks are whole numbers
in the instance's smallest unit, and a digest is the hash by which an instance is known.
"""

from typing import Any, TypedDict

Listing = dict[str, str]  # the text of each source file of a plugin, by the file's name


class PluginFacts(TypedDict, total=False):
    """What a record says of a heuristic, an instance set, a metric, an objective or a shop."""

    plugin: str  # its name
    summary: str  # the first line of its docstring
    source: str  # where it came from, such as "built-in" or "published"
    needs: list[str]  # what its signature asks for, such as "rng" and "budget"

    # Its traits.
    higher_is_better: bool
    reconstruction: bool
    synthetic: bool
    regular: bool
    inputs: tuple[str, ...] | None

    # Of a heuristic.
    asks_for_shop: bool
    call: dict[str, Any]  # in a hospital's study, its α, seed and options
    published: bool  # it stands for a paper's values, and was not run here
    function: str  # in merged sweeps, the plugin's name before it was given another

    # Of an instance set, where the sweep names shops.
    shop: str  # in words, with its options
    shop_names: list[str]
    without_shop: str  # the label that the set would have on its own

    # Of a user's objective or shop, to tell whether another sweep's is the same.
    code: str
    definition: str
    listing: Listing
    fingerprints: dict[str, str]  # by digest, a hash of what it computes on that instance


class RunFacts(TypedDict, total=False):
    """Where one run came from: a heuristic with its options, on one set, at one α, r and seed."""

    code: str  # a hash of the code that ran
    instances: str | int  # a hash of the set's instances, or in merged sweeps their number
    parameters: dict[str, Any]  # the options that were given, under keys such as "heuristic.d"
    defaults: dict[str, Any]  # later: the options that were not given
    method: str  # later: equal for runs of the same code, options and inputs
    caveats: list[str]  # later
    rho: float  # where the budget is an axis
    is_matched: bool  # a paper's values were matched to their instances by more than names


class Failure(TypedDict):
    """A solve that gave no result."""

    heuristic: str
    instance: str
    call: dict[str, Any]  # what it was asked for, such as α and its options
    status: str
    error: str
    traceback: str


class About(TypedDict, total=False):
    """The settings, sources and remarks of a sweep, from which its report is written."""

    # What was asked for.
    config: str  # as YAML; empty for merged sweeps
    merged: dict[str, str]  # for merged sweeps, the config of each by its name
    reference: str  # the setting that says what results are measured against
    control: str | None  # later: the label of the method that all others are compared with
    thesis: str | None  # the thesis's study or open question that the sweep answers

    # What ran.
    runs: list[RunFacts]  # by the number in the column "run"
    heuristics: dict[str, PluginFacts]  # by label
    sets: dict[str, PluginFacts]  # by label
    metrics: dict[str, PluginFacts]
    objectives: dict[str, PluginFacts]  # where the sweep names any
    shop_plugins: dict[str, PluginFacts]  # where the sweep names any
    code: dict[str, Listing]  # by heuristic
    other_code: dict[str, Listing]  # later: of users' generators and metrics, under keys such as "metric_NAME"
    read: dict[str, dict[str, str]]  # later: by heuristic, a mark of each file or variable that it read
    inputs: str  # one hash of all that was read
    versions: dict[str, str]  # of the lab, its libraries and the machine

    # How the instances differ from the published ones, which decides whether a paper's values hold for them.
    altered: list[str]  # later: the digests of those that the sweep gave setups or parallel machines
    made_due: list[str]  # later: the digests of those whose due dates were generated
    moved: dict[str, str]  # later: by digest, the shop that the sweep has put it in
    shops: dict[str, str]  # later: by digest, the digest of the same instance without its job data

    # What came of it.
    standings: list[list[str]]  # later: by run, whether it is ranked and the reason
    counts: list[str]  # later: the summary's columns that hold means of iterations and counters
    records: list[Any]  # the rows of `Results.records`, which beat the catalogue
    exact_fronts: list[tuple[str, str, str]]  # with alpha=front: the digest, objective and points of each proved front
    stages: dict[str, list[dict[str, Any]]]  # for the thesis's open questions: by set, each instance's loads
    tuning: dict[str, Any]  # for a tuning: its trials and its best setting, as tasks/racing/ returns them

    # What a reader must know.
    failures: list[Failure]
    warnings: list[str]  # later
    caveats: list[str]  # later: those that hold for the whole sweep
    table_caveats: list[str]  # later: the sentences that stand under every table
