"""Each word and channel, multiplied out in mpmath, is within epsilon. Aer runs the circuits that hold them."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator

from support import alqhd, load_qasm2, report
from words import choi_distance, distance

HARD = [1e-300, 1e-30, 1e-9, 1e300, -12345.678] + [
    2 * math.atan(p / q) for p in range(1, 5) for q in range(1, 8) if p != q
]


@pytest.mark.parametrize("epsilon", [1e-1, 1e-3, 1e-6, 1e-10, 1e-13, 1e-15, 1e-18, 1e-24])
def test_words_are_within_epsilon(tmp_path, epsilon):
    near = [k * math.pi / 8 + steps * epsilon for k in (0, 1, 2, 3, 8) for steps in (-5, -2.01, 1, 2.5, 30)]
    (tmp_path / "angles").write_text("\n".join(map(repr, HARD + near)))
    for found in report("synth --sample 10 --angles", tmp_path / "angles", "--epsilon", epsilon)["rotations"]:
        if found["angle"] not in [k * math.pi / 4 for k in range(5)]:
            error = distance(found["gates"], found["angle"])
            assert error <= epsilon
            assert found["error"] == pytest.approx(error, rel=1e-6, abs=1e-7 * epsilon)
        assert found["t_count"] == found["gates"].count("T") <= 4 * math.log2(1 / epsilon) + 11


@pytest.mark.parametrize("synthesis", ["mixed", "fallback", "mixed-fallback"])
@pytest.mark.parametrize("epsilon", [1e-1, 1e-10, 1e-24])
def test_channels_are_within_epsilon(tmp_path, synthesis, epsilon):
    near = [k * math.pi / 8 + steps * epsilon for k in (0, 1, 2) for steps in (-5, 2.5, 30)]
    (tmp_path / "angles").write_text("\n".join(map(repr, HARD[:12] + near)))
    rotations = report("synth --sample 5 --angles", tmp_path / "angles", f"--epsilon {epsilon} --synthesis {synthesis}")
    for found in rotations["rotations"]:
        if found["angle"] != math.pi / 4:
            assert choi_distance(found["mixture"], found["angle"]) <= found["error"] * (1 + 1e-9) + 1e-9 * epsilon
        assert found["error"] <= epsilon and sum(draw["probability"] for draw in found["mixture"]) == pytest.approx(1)


@pytest.mark.parametrize("synthesis", ["mixed", "fallback", "mixed-fallback"])
def test_aer_runs_each_protocol_to_the_right_distribution(tmp_path, synthesis):
    """The last rotations are conditional, and Qiskit's reference takes the control in the measurement's place."""
    random = np.random.default_rng(1)
    circuit = QuantumCircuit(3)
    for _ in range(4):
        for qubit in range(3):
            circuit.u(*random.uniform(-3, 3, 3), qubit)
            circuit.cx(qubit, (qubit + 1) % 3)
    ending = "creg a[1]; creg b[2]; measure q[0] -> a[0]; if(a==1) rx(0.9) q[1]; if(a==1) ry(1.3) q[2];"
    (tmp_path / "c.qasm").write_text(f"{qasm2.dumps(circuit)}\n{ending} measure q[1] -> b[0]; measure q[2] -> b[1];")
    circuit.crx(0.9, 0, 1)
    circuit.cry(1.3, 0, 2)

    text = alqhd("transpile", tmp_path / "c.qasm", f"--target clifford-t --accuracy 1e-5 --synthesis {synthesis}")
    written = load_qasm2(text)
    assert written.num_qubits == 3 + ("fallback" in synthesis)
    shots, found = 6000, np.zeros(8)
    for bits, count in AerSimulator(seed_simulator=1).run(written, shots=shots).result().get_counts().items():
        found[int(bits.replace(" ", "")[-3:], 2)] += count / shots
    expected = Statevector(circuit).probabilities()
    assert (abs(found - expected) < 4 * np.sqrt(expected / shots) + 0.003).all()


def test_general_gates_meet_the_accuracy_on_average_over_draws(tmp_path):
    circuit = QuantumCircuit(1)
    circuit.u(0.7, 1.1, -2.3, 0)
    qasm2.dump(circuit, tmp_path / "u.qasm")

    def process(own):
        return np.kron(Operator(own).data, Operator(own).data.conj()) / 2

    flags = "--target clifford-t --accuracy 1e-4 --synthesis mixed --seed"
    misses = [
        process(load_qasm2(alqhd("transpile", tmp_path / "u.qasm", flags, k))) - process(circuit) for k in range(300)
    ]
    each = np.mean([np.linalg.norm(miss) for miss in misses])
    assert 1e-3 < each < 2e-2 and np.linalg.norm(np.mean(misses, axis=0)) < 0.15 * each
