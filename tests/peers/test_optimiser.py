"""Public circuits keep their action, by Aer on sampled states, and cost no more than after pyzx or Qiskit."""

import os
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit_aer import AerSimulator

from givens import FORMS, trotter_circuit
from support import PHASEPOLY_CNOTS, ROOT, alqhd, distance_up_to_phase, report

CIRCUITS = Path(os.environ.get("CIRCUITS", ROOT.parent / "shared/circuits"))
# Published: the T gates that pyzx 0.10.8 leaves.
AFTER_PYZX = {"tof_3": 15, "mod5_4": 8, "barenco_tof_5": 40, "vbe_adder_3": 24, "gf2^4_mult": 68, "qft_4": 67}
AFTER_PYZX |= {"adder_8": 173, "ham15-med": 212, "mod_adder_1024": 1011, "gf2^16_mult": 1040}
NAMES = [*AFTER_PYZX, "dnn_n2", "dnn_n8", "hhl_n7", "ising_n10"]
# Measured with tzap 0.8.0 at -O3: the CNOTs that it leaves.
AFTER_TZAP = {"tof_3": 15, "mod5_4": 19, "barenco_tof_5": 55, "vbe_adder_3": 45, "gf2^4_mult": 99, "qft_4": 42}
AFTER_TZAP |= {"adder_8": 303, "ham15-med": 333, "mod_adder_1024": 1303, "gf2^16_mult": 1581, "hwb10": 26_990}
MOST_DENSE_QUBITS = 17


def final_state(circuit):
    """From a random product state."""
    random = np.random.default_rng(1)
    start = QuantumCircuit(circuit.num_qubits)
    for qubit in range(circuit.num_qubits):
        start.u(*random.uniform(0, 6, 3), qubit)
    start.compose(circuit.remove_final_measurements(inplace=False), inplace=True)
    start.save_statevector()
    return AerSimulator().run(start).result().get_statevector().data


@pytest.mark.parametrize("name", NAMES)
def test_no_peer_leaves_fewer_gates(tmp_path, name):
    path, theirs, output = CIRCUITS / f"{name}.qasm", tmp_path / "theirs.qasm", tmp_path / "output.qasm"
    circuit = QuantumCircuit.from_qasm_file(str(path))
    qasm2.dump(transpile(circuit, basis_gates=["u", "cx"], optimization_level=2, seed_transpiler=1), theirs)
    for target, key in (("clifford-t", "t"), ("ionq-zz", "two_qubit"), ("cx-rz", "two_qubit")):
        counts = []
        for source, flags in ((path, ""), (theirs, "--no-optimise")):
            alqhd("transpile", source, f"--target {target} {flags} -o", output)
            counts.append(report("count --no-optimise", output)[key])
        assert counts[0] <= counts[1] and (key != "t" or counts[0] <= AFTER_PYZX.get(name, counts[1]))


def transpiled(path, flags, folder):
    alqhd("transpile", path, flags, "-o", folder / "output.qasm")
    return report("count --no-optimise", folder / "output.qasm")


def test_fewer_cnots_than_tzap_and_phasepoly(tmp_path):
    ours = {
        name: transpiled(CIRCUITS / f"{name}.qasm", "--target clifford-t", tmp_path)["two_qubit"] for name in AFTER_TZAP
    }
    assert all(ours[name] <= theirs for name, theirs in AFTER_TZAP.items())
    assert np.prod([ours[name] / theirs for name, theirs in PHASEPOLY_CNOTS.items()]) <= 1


@pytest.mark.parametrize("form", FORMS)
def test_givens_rotations_take_no_more_zz_gates_than_after_qiskit(tmp_path, form):
    for seed in range(int(os.environ.get("SEEDS", "6"))):
        circuit = trotter_circuit(form, seed)
        qasm2.dump(circuit, tmp_path / "c.qasm")
        ours = transpiled(tmp_path / "c.qasm", "--target ionq-zz", tmp_path)["two_qubit"]
        for basis in (["u", "cx"], ["rz", "sx", "x", "cx"]):
            theirs = transpile(circuit, basis_gates=basis, optimization_level=2, seed_transpiler=1)
            qasm2.dump(theirs, tmp_path / "theirs.qasm")
            assert (
                ours <= transpiled(tmp_path / "theirs.qasm", "--target ionq-zz --no-optimise", tmp_path)["two_qubit"]
            ), seed


@pytest.mark.parametrize("controls", range(3, 21))
def test_many_controls_take_no_more_t_gates_than_in_qiskit(tmp_path, controls):
    operands = ", ".join(f"q[{k}]" for k in range(controls + 1))
    for idle, from_zero in [(1, True), (1, False), (2, False), (controls // 2, False), (controls, False)]:
        circuit = QuantumCircuit(controls + 1 + idle)
        circuit.mcx(list(range(controls)), controls)
        theirs = transpile(
            circuit, basis_gates=["cx", "rz", "h"], optimization_level=2, qubits_initially_zero=from_zero
        )
        qasm2.dump(theirs, tmp_path / "theirs.qasm")
        text = f'include "stdgates.inc"; qubit[{circuit.num_qubits}] q; ctrl({controls}) @ x {operands};'
        (tmp_path / "c.qasm").write_text(text)
        ours = transpiled(tmp_path / "c.qasm", "--target clifford-t" + " --from-zero" * from_zero, tmp_path)
        assert ours["t"] <= report("count --no-optimise", tmp_path / "theirs.qasm")["t"]


@pytest.mark.parametrize("name", [*NAMES, "hwb10"])
def test_the_action_stays(tmp_path, name):
    path = CIRCUITS / f"{name}.qasm"
    original = QuantumCircuit.from_qasm_file(str(path))
    optimised = qasm2.loads(alqhd("transpile", path, "--target clifford-t"))
    if original.num_qubits <= MOST_DENSE_QUBITS:
        assert distance_up_to_phase(final_state(original), final_state(optimised)) < 1e-6
        return
    # The file, and then the inverse of our circuit, must leave sampled superpositions as they are.
    both = original.compose(optimised.inverse())
    found = []
    seeds = 1 if name == "hwb10" else 3
    for seed in range(seeds):
        start = QuantumCircuit(original.num_qubits)
        bits = np.random.default_rng(seed).integers(2, size=original.num_qubits)
        start.x(np.flatnonzero(bits).tolist())
        start.h(int(np.flatnonzero(bits == 0)[0]))
        (tmp_path / "both.qasm").write_text(qasm2.dumps(start.compose(both).compose(start.inverse())))
        found.append(report("simulate", tmp_path / "both.qasm", "--engine sparse --shots 1000000")["counts"])
    assert found == [{"0" * original.num_qubits: 1_000_000}] * seeds
