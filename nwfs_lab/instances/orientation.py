"""Whether the rows of a bare matrix are jobs or machines."""

from nwfs_lab.instances import catalogue
from nwfs_lab.instances.stated_extras import Stated
from nwfs_lab.problem import MAX_MACHINES, Instance
from nwfs_lab.support import refusal
from nwfs_lab.tables import option
from nwfs_lab.tables.jobs import Times

_MANY_JOBS = 30  # published flow shops with this many machines have more jobs still


def orientation(stated: Stated, line: int, first: int, second: int, times: Times) -> str:
    """Both "n m" and "m n" are in use, so the size line alone never settles which way a matrix lies."""
    grid, values = stated.grid, times.values
    jobs_first, jobs_second = ("job_rows", "machine_rows") if len(values) == first else ("machine_rows", "job_rows")
    turned = f"this was read as {first} machines and {second} jobs. If not, give {option('layout', jobs_first)}."
    suited = [size for size in ((first, second), (second, first)) if stated.suits(size)]
    if suited == [(first, second)]:
        return jobs_first
    if suited == [(second, first)]:
        if second < first:
            grid.warn("orientation", turned, line)
        return jobs_second
    for layout, ticks in (("job_rows", values), ("machine_rows", values.T)):
        plausible = ticks.shape[1] <= MAX_MACHINES and ticks.dtype.kind == "i" and ticks.max() < 10**6
        if plausible and catalogue.name_of(Instance.from_ticks(ticks, times.scale, "")):
            return layout
    if first > second or (first == second and (values == values.T).all()):
        return jobs_first
    if second >= max(_MANY_JOBS, 2 * first):
        grid.warn("orientation", turned, line)
        return jobs_second
    doubt = (
        "the matrix is square"
        if first == second
        else f'"{first} {second}" fits {first} jobs as well as {first} machines'
    )
    raise refusal(
        "orientation",
        f"{grid.place(line)}: {doubt}, so a row may be a job or a machine. "
        f"Say which with {option('layout', 'job_rows')} or {option('layout', 'machine_rows')}.",
    )
