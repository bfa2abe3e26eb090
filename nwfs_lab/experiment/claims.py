"""Plugins' lower bounds, held against everything else that is known of an instance."""

import dataclasses

from nwfs_lab.plugins import best_rival, refutation
from nwfs_lab.workers import Outcome, Solve


def withdraw_false_claims(solves: dict[str, Solve], outcomes: dict[str, Outcome]) -> list[str]:
    """One false bound discredits a heuristic's others, so it loses them all. Returns a sentence for each heuristic."""
    claims = {
        k: solve
        for k, solve in solves.items()
        if outcomes[k].lower_bound is not None and not solve.method.plugin.built_in
    }
    known: dict[str, dict[str, str]] = {solve.instance.digest: {} for solve in claims.values()}
    for key, solve in solves.items():
        if outcomes[key].ok and solve.instance.digest in known:
            known[solve.instance.digest].setdefault(outcomes[key].sequence, solve.method.plugin.name)

    rivals: dict[tuple[object, ...], tuple[float, str]] = {}
    refuted: dict[str, str] = {}
    for key, solve in claims.items():
        instance, alpha, name = solve.instance, solve.method.call.alpha, solve.method.plugin.name
        if name in refuted:
            continue
        if (goal := (instance.digest, alpha, solve.method.call.objective)) not in rivals:
            sequences = [(who, list(map(int, jobs.split()))) for jobs, who in known[instance.digest].items()]
            rivals[goal] = best_rival(instance, alpha, sequences, solve.method.criterion)
        if reason := refutation(outcomes[key].lower_bound or 0, alpha, rivals[goal]):
            refuted[name] = f"{name}'s bound for {instance.name} is false, so all its bounds are left out. {reason}"
    for key, solve in claims.items():
        if solve.method.plugin.name in refuted:
            outcomes[key] = dataclasses.replace(outcomes[key], optimal=False, lower_bound=None)
    return list(refuted.values())
