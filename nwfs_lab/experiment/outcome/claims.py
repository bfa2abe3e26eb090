"""Withdraw lower bounds and claims of optimality that do not hold: plugins' own, and those of an earlier release."""

import dataclasses
import math

from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.plugins import best_rival, claimant, refutation
from nwfs_lab.problem import StoredPlan
from nwfs_lab.workers import Outcome, Solve


def withdraw_false_claims(solves: dict[str, Solve], outcomes: dict[str, Outcome]) -> list[str]:
    """Strip from `outcomes` all bounds of each user's plugin that claimed a lower bound which some plan beats.

    The plans tried are the sweep's, the catalogue's and those of a quick search. One false bound discredits a plugin's
    others. Return a sentence for each such plugin. Both dicts are by the solve's key.
    """
    claims = {
        key: solve for key, solve in solves.items() if outcomes[key].lower_bound is not None and not solve.is_trusted
    }
    # For each instance with a claim: every plan that was found, with the first heuristic that found it.
    finders: dict[str, dict[StoredPlan, str]] = {solve.instance.digest: {} for solve in claims.values()}
    for key, solve in solves.items():
        if outcomes[key].ok and solve.instance.digest in finders:
            finders[solve.instance.digest].setdefault(outcomes[key].stored_plan, solve.method.plugin.name)

    rivals: dict[tuple[object, ...], tuple[float, str]] = {}
    refuted: dict[str, str] = {}
    for key, solve in claims.items():
        instance, alpha = solve.instance, solve.method.call.alpha
        name = claimant(solve.method.plugin, instance)
        if name in refuted:
            continue
        goal = (instance.digest, alpha, solve.method.call.objective)
        if goal not in rivals:
            plans = [(who, stored.plan) for stored, who in finders[instance.digest].items()]
            rivals[goal] = best_rival(instance, alpha, plans, solve.method.criterion)
        if reason := refutation(outcomes[key].lower_bound or 0, alpha, rivals[goal]):
            refuted[name] = f"{name}'s bound for {instance.name} is false, so all its bounds are left out. {reason}"
    for key, solve in claims.items():
        if claimant(solve.method.plugin, solve.instance) in refuted:
            outcomes[key] = dataclasses.replace(outcomes[key], optimal=False, lower_bound=None)
    return list(refuted.values())


def withdraw_unsound_proofs(results: Results) -> Results:
    """Take out of stored results the proofs that version 0.3.0 could get wrong, and return the results.

    It called the best order optimal for any objective of a user's. With parallel machines, it took 0 for a bound on
    the maximum lateness, and its records do not tell which instances have those.
    """
    rows = results.rows
    for name, objective in results.about.get("objectives", {}).items():
        if "regular" in objective:  # every later version records this trait
            continue
        is_unsound = (rows["objective"] == name) & rows["objective_bound"].notna()
        if objective["source"] == "built-in":
            is_unsound &= (name == "max_lateness") & (rows["objective_bound"].astype(float) <= 0)
        if is_unsound.any():
            rows["objective_bound"] = rows["objective_bound"].astype(float).mask(is_unsound)
            rows.loc[is_unsound & (rows["alpha"] < 1), ["optimal", "lower_bound"]] = False, math.nan
            was_optimum = is_unsound & (rows["objective_reference_kind"] == "optimum")
            rows.loc[was_optimum, "objective_reference_kind"] = "best_found"
            caveat = (
                f'Version 0.3.0 stored "{results.name}", and its proofs for {name} are left out, since they may be '
                "false. Run that sweep again."
            )
            for key in ("caveats", "table_caveats"):  # for a comparison of sweeps, and for this one's report
                results.about[key].append(caveat)
    return results
