"""Rotation synthesis on one thread, beside nwqec and Qiskit, with each one's true error."""

import math
import os

os.environ["RAYON_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import nwqec
from harness import SCRATCH, alqhd, header, row, timed
from qiskit.synthesis import gridsynth_rz

from words import distance

COMPARED, TIMED = 300, 30_000


def by_qiskit(angle: float, epsilon: float) -> list[str]:
    # Qiskit stays within half the epsilon that it is given.
    return [gate.name for gate in gridsynth_rz(angle, 2 * epsilon).data]


def by_nwqec(angle: float, epsilon: float) -> list[str]:
    circuit = nwqec.Circuit(1)
    circuit.rz(0, angle)
    text = nwqec.to_clifford_t(circuit, rz_err="per-gate", epsilon=epsilon).to_qasm_str()
    return [line.split()[0] for line in text.splitlines() if line.endswith("q[0];")]


def main() -> None:
    angles = np.random.default_rng(1).uniform(-math.pi, math.pi, TIMED).tolist()
    (SCRATCH / "angles").write_text("\n".join(map(repr, angles)))
    header("epsilon", "tool", "µs a rotation", "time over ours", "mean T", "largest true error")
    for epsilon in (1e-10, 1e-13):
        run = alqhd("synth --threads 1 --format json --angles", SCRATCH / "angles", "--epsilon", epsilon, repeats=3)
        results = {
            "alqhd": (run.seconds / TIMED, [found["gates"].lower() for found in run.json()["rotations"][:COMPARED]])
        }
        for name, peer in (("Qiskit", by_qiskit), ("nwqec", by_nwqec)):
            times, words = zip(*(timed(peer, angle, epsilon) for angle in angles[:COMPARED]), strict=True)
            results[name] = (sum(times) / COMPARED, list(words))
        for name, (seconds, found) in results.items():
            t = sum(gate in ("t", "tdg") for word in found for gate in word) / COMPARED
            row(
                epsilon,
                name,
                seconds * 1e6,
                seconds / results["alqhd"][0],
                f"{t:.1f}",
                max(map(distance, found, angles)),
            )

    header("epsilon", "hard angles", "slowest, ms")
    for epsilon in (1e-6, 1e-13, 1e-18, 1e-24):
        hard = [2 * math.atan(p / q) for p in range(1, 6) for q in range(1, 6)] + [10.0**-k for k in range(1, 26)]
        hard += [k * math.pi / 8 + steps * epsilon for k in range(4) for steps in (-2.01, 2.5, 4, 30, 1000)]
        row(
            epsilon,
            len(hard),
            1e3 * max(alqhd("synth --threads 1", angle, "--epsilon", epsilon).seconds for angle in hard),
        )


if __name__ == "__main__":
    main()
