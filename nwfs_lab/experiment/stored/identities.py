"""Which instances a stored sweep was on.

An instance is known by its digest, the hash of its content. Names prove nothing: two sets may give one name to
different times.
"""

import yaml

from nwfs_lab.experiment.axes.choices import choices, generate
from nwfs_lab.experiment.axes.shops import in_shops
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.plugins import Registry
from nwfs_lab.problem import Instance, Schedule
from nwfs_lab.support import InputError


def add_digests(results: Results, registry: Registry) -> None:
    """Give the rows of an early record the column "digest", by making its instances again.

    Raise InputError if they are gone, or no longer give their stored sequences the stored values.
    """
    rows = results.rows
    if "digest" in rows:
        return
    try:
        instances = remade(results, registry)
        for row in rows[rows["status"] == "ok"].drop_duplicates(["set_label", "instance"]).itertuples():
            schedule = Schedule(instances[row.set_label, row.instance], list(map(int, row.sequence.split())))
            if (schedule.makespan, schedule.total_completion_time) != (row.makespan, row.total_completion_time):
                raise InputError(f"{row.instance} now has other times.")
        rows["digest"] = [instances[key].digest for key in zip(rows["set_label"], rows["instance"], strict=True)]
    except (InputError, KeyError) as error:
        reason = str(error) if isinstance(error, InputError) else "Some are gone."
        raise InputError(
            f'"{results.name}" is from an nwfs_lab that did not record its instances, and they cannot be made again. '
            f"{reason} Put them back as they were, or run that sweep again."
        ) from None


def remade(results: Results, registry: Registry) -> dict[tuple[str, str], Instance]:
    """Make a stored sweep's instances again from its config, and return them by the set's label and their name."""
    merged_configs = results.about.get("merged", {}).values()  # merged sweeps have the instances of the first
    config_text = results.about["config"] or next(iter(merged_configs), "")
    config = yaml.safe_load(config_text) or {}
    sets = choices("generator", config.get("instances", []), registry)
    generate(sets, runs_a_set=1)
    sets = in_shops(sets, config.get("shop", [None]), registry)
    return {
        (instance_set.label, instance.name): instance for instance_set in sets for instance in instance_set.instances
    }
