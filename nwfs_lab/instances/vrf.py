"""The 480 instances of Vallada, Ruiz and Framinan (2015). They have no seeds, so they are fetched once, and kept."""

import logging
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nwfs_lab.instances.catalogue import name_of
from nwfs_lab.instances.files import read_instances
from nwfs_lab.instances.names import name_key
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError, cache_folder, listed

REPOSITORY = "ScheduleOpt/benchmarks"  # on GitHub, under the licence CC BY-SA 4.0
_COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
_FOLDER = "permutation flowshop/instances/ValladaRuizFraminan2015"
URL = f"https://raw.githubusercontent.com/{REPOSITORY}/{_COMMIT}/{_FOLDER.replace(' ', '%20')}"
SIZES = [
    *((jobs, machines) for jobs in range(10, 61, 10) for machines in (5, 10, 15, 20)),
    *((jobs, machines) for jobs in range(100, 801, 100) for machines in (20, 40, 60)),
]
_AT_ONCE = 8  # downloads
_GIVE_A_COPY = (
    f'Without a network, copy the folder "{_FOLDER}" of the GitHub repository {REPOSITORY} to this machine, and set '
    "instances.folder to it. The authors' own files serve too."
)


class Member(NamedTuple):
    """One instance of the benchmark."""

    jobs: int
    machines: int
    number: int

    @property
    def name(self) -> str:
        """The name that its authors and the catalogue give it."""
        return f"VFR{self.jobs}_{self.machines}_{self.number}"

    @property
    def file(self) -> str:
        """The path of its file in the repository's folder."""
        return f"{'small' if self.jobs < 100 else 'large'}/vrf_{self.jobs:03}_{self.machines:02}_{self.number:02}.txt"


def vrf(min_jobs: int = 10, max_jobs: int = 800, folder: str | None = None, url: str | None = None) -> list[Instance]:
    """Vallada, Ruiz and Framinan's 480 instances: 10 to 800 jobs on 5 to 60 machines. They are downloaded once."""
    members = [Member(*size, number) for size in SIZES if min_jobs <= size[0] <= max_jobs for number in range(1, 11)]
    if not members:
        raise InputError(
            f"No VRF instance has {min_jobs} to {max_jobs} jobs. Their sizes are 10 to 60 in tens, and 100 to 800 in "
            "hundreds."
        )
    return _from_a_copy(members, Path(folder).expanduser()) if folder else _fetched(members, url or URL)


def _from_a_copy(members: list[Member], folder: Path) -> list[Instance]:
    """Return the instances from a user's copy of the benchmark. Raise InputError if a file is missing or wrong."""
    files = {name_key(path.name): path for path in sorted(folder.rglob("*")) if path.is_file()}
    if lacking := [member.name for member in members if name_key(member.name) not in files]:
        raise InputError(
            f'The folder "{folder}" lacks {listed(lacking, 3)}. Give the unpacked benchmark as instances.folder, or '
            "choose the sizes that it has with instances.min_jobs and instances.max_jobs."
        )
    instances = []
    for member in members:
        path = files[name_key(member.name)]
        if (instance := _checked(member, path)) is None:
            raise InputError(f'"{path}" does not have the times of {member.name}. Replace it by the published file.')
        instances.append(instance)
    return instances


def _fetched(members: list[Member], url: str) -> list[Instance]:
    """Return the instances from the cache, after downloading those that it lacks, or has damaged."""
    cache = cache_folder() / "vrf"
    instances = {member: _checked(member, cache / member.file) for member in members}
    if missing := [member for member, instance in instances.items() if instance is None]:
        _download(url, cache, missing[0])  # alone, so that a missing network costs one wait
        pool = ThreadPoolExecutor(_AT_ONCE)
        try:
            list(pool.map(partial(_download, url, cache), missing[1:]))
        finally:
            pool.shutdown(cancel_futures=True)
    found = []
    for member, cached in instances.items():
        if (instance := cached or _checked(member, cache / member.file)) is None:
            (cache / member.file).unlink(missing_ok=True)
            raise InputError(f"What {url}/{member.file} gave is not {member.name}, and is not kept. {_GIVE_A_COPY}")
        found.append(instance)
    return found


def _download(url: str, cache: Path, member: Member) -> None:
    """Download a member's file into the cache, in place of any that is there, or raise InputError."""
    import pooch

    path = cache / member.file
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    pooch.get_logger().setLevel(logging.WARNING)  # or it would suggest a hash for each file
    try:
        pooch.retrieve(f"{url.rstrip('/')}/{member.file}", None, path.name, path.parent)
    except (OSError, ValueError) as error:
        reason = str(error) if getattr(error, "response", None) is not None else type(error).__name__
        raise InputError(f"{member.name} could not be downloaded from {url}: {reason}. {_GIVE_A_COPY}") from None


def _checked(member: Member, path: Path) -> Instance | None:
    """Return the instance in a file if the catalogue knows its times as that member's, and else None."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the digest shows whether it was read rightly
            read = read_instances(path)[0]
    except InputError:
        return None
    return Instance.from_ticks(read.ticks, read.scale, member.name) if name_of(read) == member.name else None
