"""Find the files and variables that a user's objectives read, so that a sweep's pack can carry them.

Only worker processes record what is read. A sweep's record lacks this if no heuristic asked for the objective, since
then no worker called it. A fingerprint is a hash that shows whether something has changed.
"""

from collections.abc import Mapping

from nwfs_lab.experiment import Results, Valuer, WarningsOnly, gather_unstored, users_shops
from nwfs_lab.plugins import Call, Registry, built_in_heuristics
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError
from nwfs_lab.workers import Method, Resources, Solve
from nwfs_lab.workers.frozen import Freezer


def inputs_of_objectives(
    results: Results, made: Mapping[tuple[str, str], Instance], registry: Registry
) -> dict[str, str]:
    """Have a worker score one plan of each instance by each such objective, and return fingerprints of what it read.

    Raise InputError if an objective's unchanged code now gives other values, since its data is then not the sweep's.
    """
    freezer = Freezer(registry)
    instances = list(made.values())
    solves: dict[str, Solve] = {}
    for name, described in results.about.get("objectives", {}).items():
        if described["source"] in ("built-in", "given") or name not in registry.names("objective"):
            continue
        is_unedited = freezer.frozen(registry.get("objective", name)).listing == described["listing"]
        valuer = Valuer([name], registry)
        for instance in instances:
            if is_unedited and valuer.fingerprint(instance, name) != described["fingerprints"][instance.digest]:
                raise InputError(
                    f'The objective "{name}" no longer gives its values on {instance.name}. Put back the files and '
                    "the variables that it reads, or run the sweep again."
                )
        method = Method(built_in_heuristics()["fcfs"], Call(0.0, objective=name, shops=users_shops(instances)), freezer)
        solves |= {method.key(instance): Solve(method.key(instance), method, instance) for instance in instances}
    return gather_unstored(solves, Resources(n_jobs=1), _Quiet()).read["fcfs"] if solves else {}


class _Quiet(WarningsOnly):
    """An observer that says nothing, since what a sweep would say of these solves is of no use to someone who packs."""

    def warn(self, message: str) -> None:
        pass

    notice = warn
