"""The dense engine beside Google's qsim, which works in single precision, on every core.

Our time is the whole command, with reading the file and one shot. qsim's is one call for one amplitude, at
its best fusion width. The two take turns, and each one's fastest run counts. The arguments are the numbers of qubits.
From 28 qubits on, only quantum volume is run, and only in single precision.
"""

import math
import os
import sys
from collections.abc import Callable

import cirq
import numpy as np
import qsimcirq
from circuits import fourier
from harness import SCRATCH, alqhd, header, row, timed
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.quantum_info import Operator

PATH = SCRATCH / "circuit.qasm"
THREADS = len(os.sched_getaffinity(0))
GRID_CYCLES = 20
TURNS = 3


def random_grid(qubits: int) -> QuantumCircuit:
    """Four qubits wide. Each cycle is a random quarter turn on every qubit, and CZs in one of four patterns."""
    random = np.random.default_rng(1)
    circuit = QuantumCircuit(qubits)
    for cycle in range(GRID_CYCLES):
        for qubit in range(qubits):
            circuit.r(math.pi / 2, random.integers(3) * math.pi / 4, qubit)
        for qubit in range(qubits):
            line, column = divmod(qubit, 4)
            other = qubit + 4 if cycle % 4 >= 2 else qubit + 1 if column < 3 else qubits
            if (line + column + cycle) % 2 == 0 and other < qubits:
                circuit.cz(qubit, other)
    return circuit


def qsim_timer(circuit: QuantumCircuit) -> Callable[[int], float]:
    """A function that runs the circuit in qsim at a fusion width, and gives the seconds."""
    line = cirq.LineQubit.range(circuit.num_qubits)
    gates = []
    for step in circuit.data:
        qubits = [line[circuit.find_bit(qubit).index] for qubit in reversed(step.qubits)]
        gates.append(cirq.MatrixGate(Operator(step.operation).data).on(*qubits))
    built = cirq.Circuit(gates)

    def seconds(width: int) -> float:
        simulator = qsimcirq.QSimSimulator(qsimcirq.QSimOptions(max_fused_gate_size=width, cpu_threads=THREADS))
        return timed(simulator.compute_amplitudes, built, [0])[0]

    return seconds


def copy_seconds(qubits: int) -> float:
    """To read and write a state in single precision once, as one gate by itself must."""
    state = np.ones(2 ** (qubits + 1), dtype=np.float32)
    return min(timed(np.negative, state, state)[0] for _ in range(3))


def main() -> None:
    titles = ["circuit", "qubits", "single, s", "double, s", "qsim, s", "its fusion", "qsim over single"]
    header(*titles, "single over one copy", "qsim over one copy")
    makers = {"QV": lambda qubits: quantum_volume(qubits, seed=1), "QFT": fourier, "grid": random_grid}
    for qubits in map(int, sys.argv[1:] or ["24", "26", "28"]):
        copy = copy_seconds(qubits)
        for name, make in list(makers.items())[: 1 if qubits >= 28 else None]:
            circuit = make(qubits)
            basis = ["u", "cx", "cz", "cp", "swap"]
            PATH.write_text(qasm2.dumps(transpile(circuit, basis_gates=basis, optimization_level=0)))
            qsim_seconds = qsim_timer(circuit)
            width = min((2, 3, 4, 5) if qubits < 26 else (3, 4), key=qsim_seconds)
            single = theirs = math.inf
            for _ in range(TURNS):
                single = min(single, alqhd("simulate --shots 1 --precision single", PATH).seconds)
                theirs = min(theirs, qsim_seconds(width))
            double = alqhd("simulate --shots 1", PATH).seconds if qubits < 28 else ""
            row(name, qubits, single, double, theirs, width, theirs / single, single / copy, theirs / copy)


if __name__ == "__main__":
    main()
