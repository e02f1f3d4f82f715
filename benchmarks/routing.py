"""The tables of docs/devices.md. Each argument names one of `TABLES`, and with none it prints them all.

`DEVICES` names the folder of the coupling graphs, and `CIRCUITS` that of the public test circuits.
"""

import os
import sys
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import matpower
import pytket.passes
import pytket.qasm
import tomllib
from harness import PUBLISHED, ROOT, SCRATCH, alqhd, header, row, timed
from pytket.architecture import Architecture
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

DEVICES = Path(os.environ.get("DEVICES", ROOT.parent / "shared/devices"))
CIRCUITS = Path(os.environ.get("CIRCUITS", ROOT.parent / "shared/circuits"))
GRAPHS = ["heavy-hex-156", "square-54"]
CASE9 = Path(matpower.path_matpower) / "data/case9.m"
BINARY = "--encoding binary --resolution 4"

STRUCTURED: dict[str, list[Any]] = {
    "potential, binary at 4": [f"two-bus --part potential {BINARY}"],
    "the same with `--drop 1e-2`": [f"two-bus --part potential {BINARY} --drop 1e-2"],
    "potential, one-hot at 3": ["two-bus --part potential --resolution 3"],
    "step, one-hot at 5": ["two-bus --resolution 5"],
    "step, binary at 4, five Texas7k buses": [*PUBLISHED, f"--buses 5 {BINARY}"],
}


def edges_of(graph: str) -> list[tuple[int, int]]:
    return [(a, b) for a, b in tomllib.loads((DEVICES / f"{graph}.toml").read_text())["edges"]]


def by_qiskit(path: Path, graph: str) -> Any:
    coupling = CouplingMap(edges_of(graph))
    coupling.make_symmetric()
    circuit = QuantumCircuit.from_qasm_file(str(path))
    gates = ["cz", "rz", "sx", "x"]
    return transpile(circuit, coupling_map=coupling, basis_gates=gates, optimization_level=3, seed_transpiler=1)


def by_pytket(path: Path, graph: str) -> int:
    circuit, architecture = pytket.qasm.circuit_from_qasm(path), Architecture(edges_of(graph))
    pytket.passes.DefaultMappingPass(architecture).apply(circuit)
    pytket.passes.DecomposeSwapsToCXs(architecture).apply(circuit)
    pytket.passes.RemoveRedundancies().apply(circuit)
    return int(circuit.n_2qb_gates())


def counts_of(path: Path) -> tuple[int, int]:
    """Its two-qubit gates and its depth, as Qiskit counts them."""
    circuit = QuantumCircuit.from_qasm_file(str(path))
    return circuit.count_ops().get("cz", 0), circuit.depth()


def structure() -> None:
    """The control routes the same gates with no knowledge of their structure. The peers get those gates too."""
    header("circuit", "graph", "unrouted", "alqhd", "by `transpile`", "Qiskit", "pytket", "depth", "Qiskit's depth")
    free, routed = SCRATCH / "free.qasm", SCRATCH / "routed.qasm"
    for name, flags in STRUCTURED.items():
        alqhd("compile", *flags, "-o", free)
        for graph in GRAPHS:
            onto = ["--target cz --device", DEVICES / f"{graph}.toml", "-o", routed]
            alqhd("transpile", free, *onto)
            control, _ = counts_of(routed)
            alqhd("compile", *flags, *onto)
            (gates, depth), peer = counts_of(routed), by_qiskit(free, graph)
            peers = [peer.count_ops()["cz"], by_pytket(free, graph)]
            row(name, graph, free.read_text().count("cx "), gates, control, *peers, depth, peer.depth())


def texas() -> None:
    header("encoding", "qubits", "unrouted", "routed", "unrouted depth", "routed depth", "seconds", "MB")
    for encoding in ("--encoding one-hot", BINARY):
        run = alqhd("estimate --buses 198 --device grid:52x52 --format json", *PUBLISHED, encoding)
        (own,) = run.json()["instances"]
        gates, depths = (
            [own["unrouted"]["two_qubit"], own["two_qubit"]["total"]],
            [own["unrouted"]["depth"], own["depth"]],
        )
        row(encoding, own["qubits"], *gates, *depths, run.seconds, run.megabytes)


def circuits() -> None:
    """Both read the file and route it, on all cores. Ours also starts a process and writes its file."""
    routed = SCRATCH / "routed.qasm"
    for graph in GRAPHS:
        by_qiskit(CIRCUITS / "tof_3.qasm", graph)
        header(graph, "alqhd", "Qiskit", "seconds", "Qiskit's seconds")
        gates, times = [], []
        for path in sorted(CIRCUITS.glob("*.qasm")):
            run = alqhd("transpile", path, "--target cz --device", DEVICES / f"{graph}.toml", "-o", routed)
            seconds, peer = timed(by_qiskit, path, graph)
            gates.append([counts_of(routed)[0], peer.count_ops()["cz"]])
            times.append([run.seconds, seconds])
            row(path.stem, *gates[-1], *times[-1])
        for title, pairs in (("gates", gates), ("time", times)):
            ratios = [ours / theirs for ours, theirs in pairs]
            print(f"{title}: {geometric_mean(ratios):.2f} of Qiskit's, from {min(ratios):.2f} to {max(ratios):.2f}")


def summary(reports: list[Any], optimum: float) -> list[object]:
    solved = sum(own["converged"] and abs(own["objective"] / optimum - 1) < 1e-3 for own in reports)
    batches = [own["cost"]["batches"] for own in reports]
    costs = [median(own["cost"][key] for own in reports) for key in ("jobs", "shots", "two_qubit")]
    return [f"{solved} of {len(reports)}", f"{median(batches)} ({min(batches)} to {max(batches)})", *costs]


SUMMARY = ["solved", "batches", "jobs", "shots", "two-qubit gates"]


def jobs() -> None:
    """Under each device's noise, in our own simulator. The control has the same grids and the same shots."""
    header("case", "samples", *SUMMARY)
    for case, optimum in (("two-bus", 123.0638), (CASE9, 5296.69)):
        for flags in ("--device ibm-heron", "--device ionq-forte", "--device ibm-heron --sampler uniform"):
            reports = [
                alqhd("solve --shots 100 --format json", case, flags, f"--seed {seed}").json() for seed in range(1, 6)
            ]
            row(Path(case).stem, flags, *summary(reports, optimum))


def heron() -> None:
    """Through Qiskit's own sampler, under its noise model of IBM Fez. It needs the Python package."""
    import alqhd as package
    from qiskit_ibm_runtime import SamplerV2
    from qiskit_ibm_runtime.fake_provider import FakeFez

    problem, backend = package.Problem.open("two-bus"), FakeFez()
    device = package.Device.from_qiskit(backend)
    header("samples", *SUMMARY)
    reports, controls = [], []
    for seed in range(1, 6):
        sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": seed}})
        reports.append(problem.solve(sampler=sampler, shots=100, seed=seed).to_dict())
        controls.append(problem.solve(sampler="uniform", device=device, shots=100, seed=seed).to_dict())
    row("FakeFez", *summary(reports, 123.0638))
    row("uniform", *summary(controls, 123.0638))


TABLES = {table.__name__: table for table in (structure, texas, circuits, jobs, heron)}

if __name__ == "__main__":
    for title in sys.argv[1:] or TABLES:
        TABLES[title]()
