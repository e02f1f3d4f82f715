"""The four architectures. The arguments are any of `oracles`, `step`, `volume`, `lanes` and `solve`."""

import sys
from statistics import median
from typing import Any

from harness import PUBLISHED, alqhd, header, row

FINE = "--buses 198 --method arithmetic --encoding binary --resolution 268435456 --kinetic spectral --tau 1e-6"


def beside_the_oracles() -> None:
    import oracles

    header("architecture", "figure", "ours over the oracle's: median", "range")
    for oracle in (oracles.active_volume, oracles.qldpc, oracles.neutral_atom):
        found = [ratios for _, ratios in oracle(50)]
        for figure in found[0]:
            ratios = [own[figure] for own in found]
            row(oracle.__name__, figure, f"{median(ratios):.3f}", f"{min(ratios):.3f} to {max(ratios):.3f}")


def comparison(rows: Any) -> None:
    header("architecture", "fastest: qubits", "seconds", "smallest: qubits", "seconds")
    for own in rows:
        machines = [machine for machine in (own["fastest"], own["smallest"]) if machine]
        cells = [f"{machine[key]:.3g}" for machine in machines for key in ("qubits", "seconds")]
        row(own["architecture"], *(cells or [own["refusal"]]))


def lookup(flags: str) -> Any:
    return alqhd("estimate --buses 196 --method lookup --format json", flags, *PUBLISHED).json()["instances"][0]


def step() -> None:
    comparison(lookup("--physical")["architectures"])


def volume() -> None:
    header("compiled for", "qubits", "CNOTs", "ANDs", "blocks, at 4 a CNOT", "blocks, fused")
    for architecture in ("surface", "active-volume"):
        own = lookup(f"--architecture active-volume --compile-for {architecture}")
        counts = [own["qubits"], own["two_qubit"]["total"], own["and"]["total"]]
        unfused = 4 * counts[1] + 49 * counts[2] + own["rotations"]["total"] * (29 * own["t_per_rotation"] + 3)
        row(architecture, *counts, f"{unfused:.3g}", f"{own['physical']['active_volume']:.3g}")


def lanes() -> None:
    header("lanes", "logical qubits", "ANDs", "active-volume: qubits", "seconds", "neutral-atom: qubits", "seconds")
    for own in alqhd("estimate --lanes 64 --physical --format json", FINE, *PUBLISHED).json()["lane_frontier"]:
        machines = [own["architectures"][place]["fastest"] for place in (1, 3)]
        cells = [f"{machine[key]:.3g}" for machine in machines for key in ("qubits", "seconds")]
        row(own["lanes"], own["qubits"], own["and"], *cells)


def solve() -> None:
    for flags in ("", "--lanes 32"):
        command = "solve --strategy whole --boundary injections --buses 198 --physical --format json"
        machines = alqhd(command, flags, *PUBLISHED).json()["physical"]
        comparison(machines["architectures"])
        comparison([own for own in machines["by_error_rate"] if own["error_rate"] == 1e-4])


if __name__ == "__main__":
    for name in sys.argv[1:]:
        {"oracles": beside_the_oracles, "step": step, "volume": volume, "lanes": lanes, "solve": solve}[name]()
