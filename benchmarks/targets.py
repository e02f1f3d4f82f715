"""The 2-bus ladder circuit, from QASM to QASM for each target, beside Qiskit and nwqec. One thread each."""

import os
from pathlib import Path

os.environ["RAYON_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import nwqec
from harness import PUBLISHED, SCRATCH, alqhd, header, row, timed
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit_ionq import IonQProvider
from qiskit_ionq.ionq_backend import IonQBackend

SOURCE, OUTPUT, ACCURACY = SCRATCH / "source.qasm", SCRATCH / "output.qasm", 1e-6


def backend(device: str, qubits: int) -> IonQBackend:
    """Made directly, since the provider would ask IonQ's service for the device's size."""
    offline = IonQProvider.__new__(IonQProvider)
    return IonQBackend(
        provider=offline, name=device, description="", gateset="native", num_qubits=qubits, simulator=False
    )


def by_qiskit(backend: object) -> QuantumCircuit:
    """Without writing the result, which favours the peer."""
    return transpile(qasm2.load(SOURCE), backend, optimization_level=1, seed_transpiler=1)


def by_nwqec(path: Path) -> None:
    path.write_text(nwqec.to_clifford_t(nwqec.load_qasm(str(SOURCE)), rz_err="total", epsilon=ACCURACY).to_qasm_str())


def main() -> None:
    alqhd("compile --method ladder", *PUBLISHED, "-o", SOURCE)
    header("target", "tool", "seconds", "time over ours", "two-qubit gates", "all gates")
    for target, device in (("ionq-ms", "qpu.aria-1"), ("ionq-zz", "qpu.forte-1")):
        ours = alqhd("transpile --threads 1 --target", target, SOURCE, "-o", OUTPUT, repeats=3).seconds
        counted = alqhd("count --format json", OUTPUT).json()
        row(target, "alqhd", ours, 1, counted["two_qubit"], sum(counted["gates"].values()))
        seconds, circuit = timed(by_qiskit, backend(device, counted["qubits"]))
        row(target, "Qiskit", seconds, seconds / ours, circuit.num_nonlocal_gates(), circuit.size())

    header("target", "tool", "seconds", "time over ours", "T gates")
    ours = alqhd(
        "transpile --threads 1 --target clifford-t --accuracy", ACCURACY, SOURCE, "-o", OUTPUT, repeats=3
    ).seconds
    row("clifford-t", "alqhd", ours, 1, alqhd("count --format json", OUTPUT).json()["t"])
    seconds, _ = timed(by_nwqec, OUTPUT)
    row("clifford-t", "nwqec", seconds, seconds / ours, alqhd("count --format json", OUTPUT).json()["t"])


if __name__ == "__main__":
    main()
