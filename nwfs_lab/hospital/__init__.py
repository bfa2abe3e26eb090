"""The operating room study: case logs, the comparison with history, and control charts."""

from nwfs_lab.hooks import Functions, hookimpl


@hookimpl
def nwfs_generators() -> Functions:
    from nwfs_lab.hospital.generators import cases, hospital

    return {"hospital": hospital, "cases": cases}
