"""F from PYPOWER's admittance matrix and costs, against our Pauli sum and, in Qiskit, our circuits."""

import itertools
import json

import numpy as np
import pytest
from pypower.totcost import totcost
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit_aer import AerSimulator

from admittance import admittance
from support import FEATURES, ROOT, alqhd, load_qasm2, read_case, report

TWO_BUS = ROOT / "data/two_bus.m"


def potential(path, numbers, values, rho=1000):
    case = read_case(path)
    base, rows = case["baseMVA"], {int(row[0]): row for row in case["bus"]}
    voltage = np.array([values.get(f"vm_{n}", rows[n][11]) * np.exp(1j * values[f"va_{n}"]) for n in numbers])
    mismatch = voltage * np.conj(admittance(case, numbers) @ voltage)
    mismatch += [complex(*rows[n][2:4]) / base for n in numbers]
    cost = 0.0
    for row, unit in enumerate(case["gen"]):
        if unit[7] > 0 and unit[0] in numbers:
            outputs = [values.get(f"pg_{row + 1}", unit[8] / base), values[f"qg_{row + 1}"]]
            mismatch[numbers.index(unit[0])] -= complex(*outputs)
            for line, output in zip(case["gencost"][row :: len(case["gen"])], outputs, strict=False):
                if line[0] == 2:
                    cost += totcost(line[None], np.array([output * base]))[0] if line[3] else 0
                else:
                    x, y = line[4 : 4 + 2 * int(line[3])].reshape(-1, 2).T
                    cost += max(y[:-1] + np.diff(y) / np.diff(x) * (output * base - x[:-1]))
    return cost + rho / 2 * (sum(abs(mismatch) ** 2) + values[f"va_{numbers[0]}"] ** 2)


def compiled(folder, *flags):
    alqhd("compile", *flags, "-o", folder / "c.qasm")
    return load_qasm2((folder / "c.qasm").read_text()), json.loads((folder / "c.qasm.layout.json").read_text())


def point(layout, indices):
    """The variables' values, and the basis state."""
    values, state = {}, 0
    for variable, k in zip(layout["variables"], indices, strict=True):
        values[variable["name"]] = variable["grid"][k]
        state |= (1 << int(k) if layout["encoding"] == "one-hot" else int(k)) << variable["qubits"][0]
    return values, state


@pytest.mark.parametrize(("resolution", "encoding"), [(3, "one-hot"), (4, "binary")])
def test_the_pauli_sum_equals_the_power_flow_equations(tmp_path, resolution, encoding):
    flags = f"--buses all --resolution {resolution} --encoding {encoding}"
    _, layout = compiled(tmp_path, FEATURES, flags, "--part kinetic")
    strings = report("hamiltonian", FEATURES, flags)
    operator = SparsePauliOp.from_sparse_list(strings["terms"], strings["qubits"])
    for indices in np.random.default_rng(1).integers(resolution, size=(30, len(layout["variables"]))):
        values, state = point(layout, indices)
        bits = np.array([state >> qubit & 1 for qubit in range(strings["qubits"])])
        found = strings["constant"] + (operator.coeffs.real * (1 - 2 * (operator.paulis.z @ bits % 2))).sum()
        assert found == pytest.approx(potential(FEATURES, [10, 3, 7, 25], values), rel=1e-10)


@pytest.mark.parametrize("method", ["ladder", "parity"])
@pytest.mark.parametrize(("resolution", "encoding"), [(2, "one-hot"), (4, "binary")])
def test_qiskit_confirms_the_phases(tmp_path, method, resolution, encoding):
    flags = f"--method {method} --resolution {resolution} --encoding {encoding} --part potential --tau 0.3"
    circuit, layout = compiled(tmp_path, "two-bus", flags)
    state = Statevector.from_label("+" * 12).evolve(circuit).data * 64
    points = [point(layout, indices) for indices in itertools.product(range(resolution), repeat=6)][::7]
    ratios = np.array([state[basis] / np.exp(-0.3j * potential(TWO_BUS, [1, 2], values)) for values, basis in points])
    assert abs(ratios - ratios[0]).max() < 1e-9


@pytest.mark.parametrize("target", ["cx-rz", "clifford-t"])
@pytest.mark.parametrize("encoding", ["one-hot", "binary"])
def test_qiskit_confirms_the_lookup(tmp_path, target, encoding):
    """From a basis state with the gradient register at 0, the circuit leaves the phase there as a number."""
    flags = f"--method lookup --resolution 2 --encoding {encoding} --part potential --tau 0.3 --accuracy 1e-3"
    body, layout = compiled(tmp_path, "two-bus", flags, "--target", target)
    simulator, ratios = AerSimulator(method="matrix_product_state"), []
    simulator.set_max_qubits(body.num_qubits)
    for indices in np.random.default_rng(2).integers(2, size=(6, 6)):
        values, basis = point(layout, indices)
        circuit = QuantumCircuit(*body.qregs, *body.cregs)
        circuit.x([qubit for qubit in range(body.num_qubits) if basis >> qubit & 1])
        circuit.compose(body, inplace=True)
        circuit.measure_all()
        (outcome,) = simulator.run(circuit, shots=1, seed_simulator=3).result().get_counts()
        added = (int(outcome.split()[0], 2) ^ basis) / 2 ** layout["gradient"][0]
        assert added.is_integer() and added < 2 ** len(layout["gradient"])
        turns = added / 2 ** len(layout["gradient"])
        ratios.append(np.exp(2j * np.pi * turns + 0.3j * potential(TWO_BUS, [1, 2], values)))
    assert abs(np.array(ratios) - ratios[0]).max() < 2e-3
