"""Write a stored sweep into one file, a pack, with all that it takes to verify and repeat it.

That is its results, its report, its instances, and a working folder (the project) with the user's plugins and what they
read. A digest is the hash by which the results know an instance.
"""

import zipfile
from pathlib import Path

import nwfs_lab
from nwfs_lab.experiment import Observer, Results, add_digests, load_results, remade, withdraw_unsound_proofs
from nwfs_lab.plugins import Registry
from nwfs_lab.problem import Instance
from nwfs_lab.report.pages import sweep_report
from nwfs_lab.support import InputError, counted, listed
from nwfs_lab.tasks.packs.archive import INSTANCES, MANIFEST, PROJECT, RESULTS, write_pack
from nwfs_lab.tasks.packs.instances import instance_from, line_of
from nwfs_lab.tasks.packs.probing import inputs_of_objectives
from nwfs_lab.tasks.packs.project import Project, is_study
from nwfs_lab.tasks.packs.verifying import verify
from nwfs_lab.tasks.sweep import load_registry

_CASE_LOG = "cases"  # the built-in instance set that reads a hospital's case log


def pack(folder: Path, target: Path, observer: Observer) -> None:
    """Write the sweep in `folder` as a pack at `target`, verify that, and warn of what it lacks.

    The instances are made again, so this must run in the working folder in which the sweep ran. Raise InputError for
    results that may tell of patients.
    """
    if is_study(folder):
        raise InputError(
            f'"{folder}" is a hospital\'s study, which may tell of patients, and is never packed. Only sweeps are.'
        )
    results = withdraw_unsound_proofs(load_results(folder.parent, folder.name))
    if any((found["plugin"], found["source"]) == (_CASE_LOG, "built-in") for found in results.about["sets"].values()):
        raise InputError(
            f'"{folder}" is a sweep over a hospital\'s case log, which may tell of patients, and is never packed. '
            "instances=hospital is a synthetic one that can be."
        )
    _check_target(target)
    registry = load_registry(observer)
    add_digests(results, registry)
    made = _instances(results, registry)
    instances = [_line(label, instance) for (label, _), instance in made.items()]
    project = Project()
    if results.about["config"]:
        project.collect(results, registry, inputs_of_objectives(results, made, registry))
    else:
        project.lacking.append(
            "It compares stored sweeps, so it can be verified but not repeated. For that, pack each."
        )

    report = sweep_report(results)  # this comes first, since it adds to an older record which methods are ranked
    files: dict[str, str | bytes] = {RESULTS + name: text for name, text in (results.files() | report).items()}
    files |= {INSTANCES: "\n".join(instances)} | {PROJECT + name: text for name, text in project.files.items()}
    manifest = {"name": results.name, "nwfs_lab": nwfs_lab.__version__, "versions": results.about["versions"]}
    packed = write_pack(target, manifest | project.manifest(), files)

    observer.note(f"Wrote {target}: {counted(len(results.rows), 'result')} on {counted(len(instances), 'instance')}.")
    if project.inputs:
        observer.note(f"It has these files, which the plugins read or name: {listed(project.inputs, 30)}.")
    for sentence in packed.manifest["lacking"]:
        observer.warn(sentence)
    if differences := verify(packed).differences:
        observer.warn(f"It does not verify, so run the sweep again. The first difference: {differences[0]}")


def _check_target(target: Path) -> None:
    """Refuse to write over anything but an earlier pack."""
    if not target.exists():
        return
    if target.is_file() and zipfile.is_zipfile(target):
        with zipfile.ZipFile(target) as archive:
            if MANIFEST in archive.namelist():
                return
    raise InputError(f'"{target}" exists and is no pack, so it is left as it is. Choose another name with --to.')


def _instances(results: Results, registry: Registry) -> dict[tuple[str, str], Instance]:
    """Make the sweep's instances again, and return them by set and name. Raise InputError if one has changed."""
    remedy = "Pack in the folder in which the sweep ran, with its files as they were, or run the sweep again."
    try:
        made = remade(results, registry)
    except InputError as error:
        raise InputError(f'The instances of "{results.name}" cannot be made again. {remedy}\n{error}') from None
    used = {}
    for label, name, digest in results.rows[["set_label", "instance", "digest"]].drop_duplicates().to_numpy():
        if (label, name) not in made or made[label, name].digest != digest:
            raise InputError(f'The instance {name} of "{results.name}" is no longer what it was. {remedy}')
        used[label, name] = made[label, name]
    return used


def _line(set_label: str, instance: Instance) -> str:
    """Return an instance as a line of JSON, or raise InputError if that would not read back as the same instance."""
    line = line_of(set_label, instance)
    if instance_from(line).digest != instance.digest:
        raise InputError(f"The instance {instance.name} cannot be written without loss. Give its times as decimals.")
    return line
