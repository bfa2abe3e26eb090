"""The type of `Results.about`: all that a sweep's record holds beside its tables.

These are typed dicts, and not classes, because they are stored as JSON and read back as they are, so a tuple comes back
as a list. Earlier releases wrote fewer keys: read one that is marked as later with `get`, as well as one that only some
sweeps have. A digest is the hash by which an instance is known, and a label is the name of a heuristic or a set with
the options that set it apart, as in "ig(d=2)".
"""

from typing import Any, TypedDict

Listing = dict[str, str]  # the text of each source file of a plugin, by the file's name


class PluginFacts(TypedDict, total=False):
    """What a record says of a heuristic, an instance set, a metric, an objective or a shop."""

    plugin: str  # its name
    summary: str  # the first line of its docstring
    source: str  # "built-in", "package", "drop-in", "program", "given" or "published"
    needs: list[str]  # what its signature asks for, such as "rng" and "budget"

    # Its traits.
    higher_is_better: bool
    reconstruction: bool
    synthetic: bool
    regular: bool  # later
    inputs: tuple[str, ...] | None  # later: what it declares that it reads, or None if it declares nothing

    # Of a heuristic.
    asks_for_shop: bool  # later: its signature asks for what tells it of the shop's rule
    call: dict[str, Any]  # in a hospital's study, its α, seed and options
    published: bool  # it stands for a paper's values, and was not run here
    function: str  # in merged sweeps, the plugin's own name, since `plugin` there holds the method's label

    # Of an instance set, where the sweep names shops or any of its instances comes in a plugin's shop.
    shop: str  # in words, with its options
    shop_names: list[str]
    without_shop: str  # the label that the set would have on its own

    # Of a user's objective or shop, to tell whether another sweep's is the same.
    code: str  # a hash of its files
    definition: str  # later: a hash of its function and of what that uses, without the rest of its file
    listing: Listing
    fingerprints: dict[str, str]  # by digest, a hash of what it computes on that instance


class RunFacts(TypedDict, total=False):
    """Where one run came from: a heuristic with its options, on one set, at one α, r and seed."""

    code: str  # a hash of the code that ran; empty for a paper's values
    instances: str | int  # later: a hash of the set's instances, or in merged sweeps their number
    parameters: dict[str, Any]  # what was given, under keys that begin "heuristic.", "instances.", "shop." or "notes."
    defaults: dict[str, Any]  # later: the heuristic's and the set's options that were not given
    method: str  # later: equal for runs of the same code, options and r. In merged sweeps, inputs and results count too
    caveats: list[str]  # later: clauses that qualify its ranking
    rho: float  # where the budget is an axis
    is_matched: bool  # a paper's values were matched to their instances by more than names


class Failure(TypedDict):
    """A solve or a replay that gave no result, or on whose result a user's objective failed."""

    heuristic: str
    instance: str
    call: dict[str, Any]  # what was asked for: a solve's α and options, a replay's conditions, or the objective
    status: str
    error: str
    traceback: str


class About(TypedDict, total=False):
    """The settings, sources and remarks of a sweep, from which its report is written."""

    # What was asked for.
    config: str  # as YAML; empty for merged sweeps
    merged: dict[str, str]  # for merged sweeps, the config of each by its name
    reference: str  # what results are measured against: "best_known", "best_found", "exact" or a paper's file
    control: str | None  # later: the label of the method that all others are compared with
    thesis: str | None  # the thesis's study or open question that the sweep answers

    # What ran.
    runs: list[RunFacts]  # by the number in the column "run"
    heuristics: dict[str, PluginFacts]  # by label
    sets: dict[str, PluginFacts]  # by label
    metrics: dict[str, PluginFacts]  # by name
    objectives: dict[str, PluginFacts]  # by name, where the sweep names any
    shop_plugins: dict[str, PluginFacts]  # by name, where the sweep names any or an instance comes in a plugin's shop
    code: dict[str, Listing]  # later: by the "plugin" of each entry in `heuristics`
    other_code: dict[str, Listing]  # later: of users' generators and metrics, under keys such as "metric_NAME"
    read: dict[str, dict[str, str]]  # later: keyed as `code` is, a fingerprint of each file or variable that was read
    inputs: str  # later: one hash of all that was read; empty for merged sweeps
    versions: dict[str, str]  # of the lab, its libraries and the machine

    # How the instances differ from the published ones, which decides whether a paper's values hold for them.
    altered: list[str]  # later: the digests of those that the sweep gave setups or parallel machines
    made_due: list[str]  # later: the digests of those whose due dates were generated
    moved: dict[str, str]  # later: by digest, the shop that the sweep has put it in
    shops: dict[str, str]  # later: by digest, that of the instance without its job data and that shop, if it differs

    # What came of it.
    standings: list[list[str]]  # later: by run, "ranked", "ranked with a caveat" or "shown only", and the reason
    counts: list[str]  # later: the summary's columns that hold means of iterations and counters
    records: list[Any]  # the rows of `Results.records`, which beat the catalogue
    exact_fronts: list[tuple[str, str, str]]  # with alpha=front: the digest, objective and points of each proved front
    stages: dict[str, list[dict[str, Any]]]  # for thesis=allocation or balance: by set, facts on each instance
    tuning: dict[str, Any]  # for a tuning: its trials and best setting from tasks/racing/, and its training sets

    # What a reader must know.
    failures: list[Failure]
    warnings: list[str]  # later
    caveats: list[str]  # later: those that hold for the whole sweep
    table_caveats: list[str]  # later: the sentences that stand under every table
