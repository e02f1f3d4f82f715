"""Aer as a noisy machine, and other people's readers of what we write."""

import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from pytket.qasm import circuit_from_qasm_str
from qdk import TargetProfile, openqasm
from qiskit import qasm3
from qiskit_aer import AerSimulator
from scipy.stats import chisquare

from support import alqhd, forte_noise, in_aers_gates, load_qasm2, report

RUN = "ackley --resolution 8 --encoding binary --schedule ramp --steps 3 --drop 0.2 --target ionq-zz"


@pytest.mark.parametrize(("engine", "shots"), [("auto", 2_000_000), ("dense", 30_000)])
def test_noisy_shots_follow_aers_density_matrix(tmp_path, engine, shots):
    path = tmp_path / "c.qasm"
    alqhd("compile", RUN, "-o", path)
    circuit = in_aers_gates(path.read_text()).remove_final_measurements(inplace=False)
    circuit.save_probabilities()
    misread = reduce(np.kron, [np.array([[0.995, 0.005], [0.005, 0.995]])] * 6)
    counts = report("simulate", path, f"--noise ionq-forte --engine {engine} --shots {shots}")["counts"]
    found = [counts.get(f"{state:06b}", 0) for state in range(64)]
    for noise, agrees in ((forte_noise(), True), (None, False)):
        exact = AerSimulator(method="density_matrix", noise_model=noise).run(circuit).result().data()["probabilities"]
        assert (chisquare(found, shots * misread @ exact).pvalue > 1e-3) == agrees


def test_two_buses_are_solved_through_files_with_aer_as_the_machine(tmp_path):
    machine = AerSimulator(noise_model=forte_noise())
    solve = ["solve two-bus --sampler files --noise ionq-forte --target ionq-zz --out", tmp_path]
    shots = 0
    while (found := report(*solve))["pending"]:
        for pending in found["pending"]:
            path = Path(pending["circuit"])
            shots += pending["shots"]
            run = machine.run(in_aers_gates(path.read_text()), shots=pending["shots"], seed_simulator=1000 * shots)
            path.with_suffix(".counts.json").write_text(json.dumps(run.result().get_counts()))
    assert found["converged"] and found["violation"] < 1e-4 and found["objective"] == pytest.approx(123.0638, rel=1e-3)
    assert found["cost"]["shots"] == shots < found["control"]["shots"]
    assert len(list((tmp_path / "results").iterdir())) == found["cost"]["circuits"]


@pytest.mark.parametrize("target", ["cx-rz", "ionq-ms", "ionq-zz", "clifford-t"])
@pytest.mark.parametrize("method", ["parity", "lookup"])
def test_every_target_loads_in_qiskit_qdk_and_pytket(target, method):
    flags = f"compile ackley --resolution 2 --steps 1 --accuracy 0.1 --method {method} --target {target}"
    two, three = alqhd(flags), alqhd(flags, "--format qasm3")
    qubits = load_qasm2(two).num_qubits
    assert qasm3.loads(three).num_qubits == circuit_from_qasm_str(two).n_qubits == qubits
    for text in (two, three):
        assert "define" in str(openqasm.compile(text, target_profile=TargetProfile.Adaptive_RIF))


@pytest.mark.parametrize("target", ["ionq-ms", "ionq-zz"])
@pytest.mark.parametrize("language", ["qasm2", "qasm3"])
def test_qdk_runs_our_native_gates_to_the_same_distribution(tmp_path, target, language):
    path = tmp_path / "c.qasm"
    alqhd(
        f"compile ackley --resolution 4 --encoding binary --schedule ramp --steps 2 --target {target}",
        f"--format {language} -o",
        path,
    )
    ours = report("simulate", path, "--shots 100000")["counts"]
    # qdk lists a register's bit 0 first, and we write it last.
    shots = openqasm.run(path.read_text(), shots=1000)
    theirs = ["".join(str(int(str(bit) == "One")) for bit in reversed(shot)) for shot in shots]
    distance, distance_reversed = (
        sum(abs(theirs.count(bits[::order]) / 1e3 - count / 1e5) for bits, count in ours.items()) for order in (1, -1)
    )
    from_uniform = sum(abs(1 / 16 - count / 1e5) for count in ours.values())
    assert distance < 0.2 < min(from_uniform / 2, distance_reversed)
