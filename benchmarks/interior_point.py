"""The interior-point method. The arguments are any of `pglib`, `pypower` and `texas`."""

import os
import sys
import time
import warnings
from statistics import median

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from harness import PUBLISHED, TEXAS7K, alqhd, header, row
from pypower.api import ppoption, runopf

import pglib
from support import read_case

SOLVE = "solve --sampler none --threads 1 --format json"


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


def beside_pypower() -> None:
    """Both times are the processor time of one thread. A ratio counts only where PYPOWER converges."""
    header("case", "ours, s", "PYPOWER, s", "ratio", "PYPOWER converged")
    ratios = []
    for case in (own for own in pglib.cases(3000) if own.buses > 100):
        tables = read_case(case.path)
        tables["gen"] = np.pad(tables["gen"], [(0, 0), (0, 21 - tables["gen"].shape[1])])
        start = time.thread_time()
        with warnings.catch_warnings(action="ignore"):
            theirs = runopf(tables, ppoption(VERBOSE=0, OUT_ALL=0))
        seconds = time.thread_time() - start
        ours = alqhd(SOLVE, case.path, repeats=2).processor_seconds
        ratios += [seconds / ours] if theirs["success"] else []
        row(case.path.stem, ours, seconds, seconds / ours, bool(theirs["success"]))
    spread = f"{min(ratios):.0f} to {max(ratios):.0f}"
    print(f"\nOn {len(ratios)} cases the ratio is {spread}, with a median of {median(ratios):.0f}.")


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
