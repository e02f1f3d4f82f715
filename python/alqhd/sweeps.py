"""Every combination of some options, in this process or on a Dask cluster."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

from ._calls import plain, quietly, warn
from .errors import UsageError
from .options import MachineOptions
from .problem import Problem
from .results import Shard

Row = dict[str, Any]
Job = Literal["estimate", "verify", "solve"]

# Several for each thread even out their loads, and a lost worker then loses little.
SHARDS_A_THREAD = 4

# What only the estimate that adds up the shards takes.
NOT_OF_A_SHARD = {"target", "samples", "seed", "zoom", "rounds", "shots", "storage", "active_qubits"} | set(
    MachineOptions.__annotations__
)


class Task(NamedTuple):
    label: Any
    problem: Problem
    settings: Row


def sweep(
    problem: Problem | Mapping[Any, Problem],
    client: Any = None,
    *,
    job: Job = "estimate",
    shards: int | None = None,
    **options: Any,
) -> list[Row]:
    """Runs a job once for every combination of the options that are lists, and returns a row for each.

    `client` is a `dask.distributed.Client`; with none, the jobs run here, one after another. A row is a
    flat dict of the options and the results, so `pandas.DataFrame(rows)` takes them. An estimate is of
    the whole problem by the parity method, unless `buses` and `method` say otherwise. With `exact=True`
    each one is split into `shards`, by default four for each of the cluster's threads.

    `problem` may be a dict of problems, such as one for each outage. Each row's `problem` is then its key there.

    >>> rows = alqhd.sweep(alqhd.Problem.open("ackley"), resolution=[4, 8], encoding=["one-hot", "binary"])
    >>> [row["qubits"] for row in rows]
    [8, 4, 16, 6]
    """
    if job not in ("estimate", "verify", "solve"):
        raise UsageError(f"unknown job {job!r}; a sweep runs estimate, verify or solve")
    if shards is not None and not (isinstance(shards, int) and shards >= 1):
        raise UsageError("`shards` must be a whole number from 1 up")
    for key in {"out", "write_case"} & set(options):
        raise UsageError(f"its files hold one run, so a sweep takes no `{key}`")
    problems = dict(problem) if isinstance(problem, Mapping) else {None: problem}
    if not all(isinstance(own, Problem) for own in problems.values()):
        raise UsageError("a sweep takes a `Problem`, or a dict of them by any labels")
    tasks = [Task(label, own, settings) for label, own in problems.items() for settings in runs_of(own, job, options)]
    if shards is not None and not any(is_split(job, task.settings) for task in tasks):
        warn("`shards` has no effect: only an estimate with exact=True is split")
    if client is None:
        rows = [run_here(task.problem, job, task.settings, shards) for task in tasks]
    else:
        rows = run_on(client, job, tasks, shards)
    if isinstance(problem, Mapping):
        rows = [{"problem": task.label, **row} for task, row in zip(tasks, rows, strict=True)]
    for text in dict.fromkeys(text for row in rows for text in row["warnings"]):
        warn(text)
    return rows


def runs_of(problem: Problem, job: Job, options: Mapping[str, Any]) -> list[Row]:
    usual = {"method": "parity", "buses": "all" if problem.is_grid else None} if job == "estimate" else {}
    return combinations({**options, **{key: value for key, value in usual.items() if key not in options}})


def combinations(options: Mapping[str, Any]) -> list[Row]:
    """The last option changes fastest."""
    values = {key: plain(key, value) for key, value in options.items() if value is not None}
    axes = [value if isinstance(value, list) else [value] for value in values.values()]
    return [dict(zip(values, chosen, strict=True)) for chosen in itertools.product(*axes)]


def is_split(job: Job, settings: Row) -> bool:
    return job == "estimate" and bool(settings.get("exact")) and settings.get("target") != "clifford-t"


def run_here(problem: Problem, job: Job, settings: Row, shards: int | None) -> Row:
    count = (shards or 0) if is_split(job, settings) else 0
    return row_of(problem, job, settings, [shard_of(problem, k, count, settings) for k in range(count)])


def run_on(client: Any, job: Job, tasks: list[Task], shards: int | None) -> list[Row]:
    # A task, unlike scattered data, is made again if the worker that holds it dies.
    problems = {task.label: task.problem for task in tasks}
    submitted = {label: client.submit(same, problem, pure=False) for label, problem in problems.items()}
    shards = shards or SHARDS_A_THREAD * max(1, sum(client.nthreads().values()))
    futures = []
    for label, _, settings in tasks:
        held = submitted[label]
        # Dask gives a task one thread.
        own = {"threads": 1, **settings}
        count = shards if is_split(job, settings) else 0
        parts = [client.submit(shard_of, held, k, count, own, pure=False) for k in range(count)]
        futures.append(client.submit(row_of, held, job, own, parts, pure=False))
    try:
        rows: list[Row] = client.gather(futures)
    finally:
        client.cancel(futures)
    return rows


def same(problem: Problem) -> Problem:
    return problem


def shard_of(problem: Problem, shard: int, shards: int, settings: Row) -> Shard:
    with quietly():
        return problem.shard(shard, shards, **{key: settings[key] for key in settings if key not in NOT_OF_A_SHARD})


def row_of(problem: Problem, job: Job, settings: Row, shards: Iterable[Shard]) -> Row:
    with quietly():
        result = problem.estimate(shards, **settings) if job == "estimate" else getattr(problem, job)(**settings)
    report = result.to_dict()
    if len(report.get("instances", [])) > 1:
        raise UsageError("one combination gave several estimates; give each size and method as an item of a list")
    figures = report["instances"][0] if job == "estimate" else report
    asked = {key: value for key, value in settings.items() if key != "threads"}
    return {**asked, **dict(flattened(figures)), "warnings": report["warnings"]}


def flattened(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested keys are joined by `_`, as in a CSV report. Lists, and the request, are left out."""
    for key, value in record.items():
        if isinstance(value, dict):
            if key not in ("request", "options"):
                yield from flattened(value, f"{prefix}{key}_")
        elif not isinstance(value, list):
            yield prefix + key, value
