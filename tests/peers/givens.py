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


def add_hubbard_step(circuit: QuantumCircuit, form: str, random: np.random.Generator, seed: int) -> None:
    """Layers of hops between neighbours, and then the phases of the interactions."""
    qubits = circuit.num_qubits
    for layer in range(2 + seed % 3):
        for a in range(layer % 2, qubits - 1, 2):
            add_givens(circuit, form, 0.3 if seed % 4 else random.uniform(-1, 1), a, a + 1)
    for a in range(qubits):
        circuit.rz(random.uniform(-1, 1), a)
    for a in range(qubits - 1):
        circuit.cp(0.4, a, a + 1 if seed % 5 else (a + qubits // 2) % qubits)


def add_low_rank_step(circuit: QuantumCircuit, form: str, random: np.random.Generator) -> None:
    """Twice, a change of basis and then a swap network of phases, which reverses the qubits (arXiv:1808.02625)."""
    qubits = circuit.num_qubits
    pairs = [a for layer in range(qubits) for a in range(layer % 2, qubits - 1, 2)]
    for _ in range(2):
        for a in pairs:
            add_givens(circuit, form, np.pi / 2 if random.random() < 0.3 else random.uniform(-1, 1), a, a + 1)
        for a in pairs:
            circuit.cp(random.uniform(-0.2, 0.2), a, a + 1)
            circuit.swap(a, a + 1)


def trotter_circuit(form: str, seed: int) -> QuantumCircuit:
    """Three steps, of a model and a size that the seed picks."""
    random, circuit = np.random.default_rng(seed), QuantumCircuit(4 + 2 * (seed % 3))
    for _ in range(3):
        if seed % 2:
            add_low_rank_step(circuit, form, random)
        else:
            add_hubbard_step(circuit, form, random, seed)
    return circuit
