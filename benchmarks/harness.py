"""Times the release binary and its peers, and prints Markdown tables.

`ALQHD` names another binary, and `TEXAS7K` the Texas7k case.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
ALQHD = os.environ.get("ALQHD", str(ROOT / "target/release/alqhd"))
TEXAS7K = Path(os.environ.get("TEXAS7K", ROOT.parent / "shared/cases/Texas7k_20210804.m"))
PUBLISHED = [TEXAS7K, "--all-generators --bus-order", ROOT / "data/texas7k_published_buses.txt"]
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)

sys.path.append(str(ROOT / "tests/peers"))

# A child starts with its parent's peak memory, so a small interpreter stands between them.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:])
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
sys.exit(code)
"""

T = TypeVar("T")


@dataclass
class Run:
    seconds: float
    processor_seconds: float
    megabytes: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


def alqhd(*arguments: object, repeats: int = 1, code: int = 0, binary: str = ALQHD) -> Run:
    """The fastest of some whole runs, start-up and files included. Strings are split at spaces."""
    words = [word for a in arguments for word in (a.split() if isinstance(a, str) else [str(a)])]
    runs = []
    for _ in range(repeats):
        done = subprocess.run([sys.executable, "-S", "-c", MEASURE, binary, *words], capture_output=True, text=True)
        if done.returncode != code:
            sys.exit(done.stderr)
        seconds, processor_seconds, kibibytes = done.stderr.split()[-3:]
        runs.append(Run(float(seconds), float(processor_seconds), int(kibibytes) * 1024 / 1e6, done.stdout))
    return min(runs, key=lambda run: run.seconds)


def timed(work: Callable[..., T], *arguments: object) -> tuple[float, T]:
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def row(*cells: object) -> None:
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:,.0f}" if 100 <= cell < 1e6 else f"{cell:.3g}"
        return f"{cell:,}" if isinstance(cell, int) else str(cell)

    print("|", " | ".join(map(text, cells)), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
