"""Trotter circuits of Givens rotations, as fermionic simulations have them, in the forms that tools write."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate

FORMS = ("xx_plus_yy", "controlled", "two_cnots", "pauli")


def add_givens(circuit: QuantumCircuit, form: str, angle: float, a: int, b: int) -> None:
    if form == "xx_plus_yy":
        circuit.append(XXPlusYYGate(2 * angle, np.pi / 2), [a, b])
    elif form == "controlled":
        circuit.cx(a, b)
        circuit.cry(2 * angle, b, a)
        circuit.cx(a, b)
    elif form == "two_cnots":
        circuit.h(a)
        circuit.cx(a, b)
        circuit.ry(angle, [a, b])
        circuit.cx(a, b)
        circuit.h(a)
    else:
        circuit.rxx(angle, a, b)
        circuit.ryy(angle, a, b)


def trotter_circuit(form: str, seed: int) -> QuantumCircuit:
    """Each step has layers of rotations between neighbours, and then phases. The seed also picks the model."""
    random = np.random.default_rng(seed)
    qubits, has_swaps, is_uniform = 6 + 2 * (seed % 3), seed % 2, seed % 4 > 1
    circuit = QuantumCircuit(qubits)
    for _ in range(3):
        for layer in range(2 + seed % 3):
            for a in range(layer % 2, qubits - 1, 2):
                add_givens(circuit, form, 0.3 if is_uniform else random.uniform(-1, 1), a, a + 1)
                if has_swaps:
                    circuit.cp(random.uniform(-1, 1), a, a + 1)
                    circuit.swap(a, a + 1)
        for a in range(qubits):
            circuit.rz(random.uniform(-1, 1), a)
        for a in range(qubits - 1):
            circuit.cp(0.4, a, a + 1 if seed % 5 else (a + qubits // 2) % qubits)
    return circuit
