"""The interior-point method. The arguments are any of `pglib`, `pypower` and `texas`."""

import os
import signal
import sys
import time
import warnings
from collections import defaultdict
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from harness import PUBLISHED, TEXAS7K, alqhd, header, row
from pypower.api import ppoption, runopf

import pglib
from support import read_case

SOLVE = "solve --sampler none --threads 1 --format json"
# PYPOWER is stopped at this multiple of our time, since its whole runs take more than an hour.
LARGEST_RATIO = 25


def beside_pglibs_baseline() -> None:
    header("cases", "converged within 0.01%", "largest error of those", "slowest, s", "the others")
    errors, seconds = {}, []
    for case in pglib.cases(3000):
        run = alqhd(SOLVE, case.path)
        own = run.json()["classical"]
        errors[case.path.stem] = abs(own["objective"] / case.objective - 1) if own["converged"] else np.inf
        seconds.append(run.seconds)
    near = [error for error in errors.values() if error < 1e-4]
    row(len(errors), len(near), max(near), max(seconds), [name for name, error in errors.items() if error >= 1e-4])


def time_pypower(path: Path, most_seconds: float) -> tuple[float, str]:
    """PYPOWER's processor time on a case, and how its run ended."""

    def stop(*_: object) -> None:
        raise TimeoutError

    tables = read_case(path)
    tables["gen"] = np.pad(tables["gen"], [(0, 0), (0, 21 - tables["gen"].shape[1])])
    signal.signal(signal.SIGPROF, stop)
    start = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, most_seconds)
    try:
        with warnings.catch_warnings(action="ignore"):
            ending = "converged" if runopf(tables, ppoption(VERBOSE=0, OUT_ALL=0))["success"] else "failed"
    except TimeoutError:
        ending = "stopped"
    signal.setitimer(signal.ITIMER_PROF, 0)
    return time.process_time() - start, ending


def beside_pypower() -> None:
    """Both times are the processor time of one thread."""
    header("case", "ours, s", "PYPOWER, s", "ratio", "PYPOWER's run")
    ratios = defaultdict(list)
    for case in (own for own in pglib.cases(3000) if own.buses > 100):
        ours = alqhd(SOLVE, case.path).processor_seconds
        seconds, ending = time_pypower(case.path, LARGEST_RATIO * ours)
        ratios[ending].append(seconds / ours)
        row(case.path.stem, ours, seconds, seconds / ours, ending)
    header("PYPOWER's run", "cases", "smallest ratio")
    for ending, found in ratios.items():
        row(ending, len(found), min(found))


def texas() -> None:
    header("buses", "converged", "objective", "seconds", "MB")
    parts: list[list[object]] = [
        [f"--buses {buses} --boundary injections", *PUBLISHED] for buses in (2, 5, 12, 32, 70, 132, 198)
    ]
    parts.append([TEXAS7K])
    for arguments in parts:
        run = alqhd(SOLVE, *arguments)
        own = run.json()
        row(
            len(own["dispatch"]["buses"]),
            own["classical"]["converged"],
            f"{own['objective']:.8g}",
            run.seconds,
            run.megabytes,
        )


if __name__ == "__main__":
    for name in sys.argv[1:]:
        {"pglib": beside_pglibs_baseline, "pypower": beside_pypower, "texas": texas}[name]()
