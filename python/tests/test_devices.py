"""Devices from Qiskit's offline back ends, and solves through Qiskit's samplers."""

import alqhd
import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeFez, FakeGuadalupeV2

pytestmark = pytest.mark.filterwarnings("ignore::alqhd.AlqhdWarning")


@pytest.fixture(scope="module")
def heron():
    return FakeFez()


class Recorder:
    """A sampler that keeps each job's circuits and shots."""

    def __init__(self, sampler, backend):
        self.sampler, self.backend, self.jobs = sampler, backend, []

    def run(self, pubs, *, shots=None):
        self.jobs.append((pubs, shots))
        return self.sampler.run(pubs, shots=shots)

    def bill(self):
        sent = [(circuit, shots) for circuits, shots in self.jobs for circuit in circuits]

        def gates(width):
            counts = ((sum(len(own.qubits) == width and own.name != "measure" for own in c.data), n) for c, n in sent)
            return sum(count * shots for count, shots in counts)

        shots = sum(shots for _, shots in sent)
        return {
            "jobs": len(self.jobs),
            "circuits": len(sent),
            "shots": shots,
            "two_qubit": gates(2),
            "single_qubit": gates(1),
        }


def billed(solution, recorder):
    return {key: solution.cost[key] for key in recorder.bill()}


def test_the_runtimes_sampler_takes_a_batch_as_it_is_and_the_bill_is_what_it_got(heron):
    recorder = Recorder(SamplerV2(heron), heron)
    solution = alqhd.Problem.open("two-bus").solve(sampler=recorder, shots=100, max_circuits=1)
    assert billed(solution, recorder) == recorder.bill() and solution.cost.blocks == 2
    dead = {ends for ends, own in heron.target["cz"].items() if own.error == 1}
    (circuit,), _ = recorder.jobs[0]
    used = {tuple(circuit.find_bit(qubit).index for qubit in own.qubits) for own in circuit.get_instructions("cz")}
    assert dead and not used & dead
    errors = [[heron.target["cz"][ends].error for ends in edges] for edges in (used, heron.target["cz"])]
    assert np.mean(errors[0]) < np.median(errors[1])


def test_a_whole_solve_on_a_herons_graph_is_billed_as_it_was_sent(heron):
    """Aer's noise model of 156 qubits takes seconds for each job, so `benchmarks/routing.py` has the noisy solves."""
    recorder = Recorder(AerSampler(seed=1), heron)
    solution = alqhd.Problem.open("two-bus").solve(sampler=recorder, shots=100)
    assert solution.converged and billed(solution, recorder) == recorder.bill()
    assert solution.cost.jobs == solution.cost.batches


def test_a_back_end_with_other_gates_is_billed_for_those():
    backend, problem = FakeGuadalupeV2(), alqhd.Problem.open("two-bus")
    recorder = Recorder(AerSampler.from_backend(backend), backend)
    solution = problem.solve(sampler=recorder, shots=50, max_circuits=3)
    assert "cx" in recorder.jobs[0][0][0].count_ops() and billed(solution, recorder) == recorder.bill()
    for sampler in (recorder.sampler, AerSimulator.from_backend(backend), backend):
        assert problem.solve(sampler=sampler, shots=50, max_circuits=1).cost.blocks == 2
    on_a_chip = {"device": "ibm-heron", "shots": 1, "max_circuits": 1}
    assert problem.solve(sampler=StatevectorSampler(), **on_a_chip).cost.jobs == 1


def test_a_chips_noise_agrees_with_aers_depolarising_part(heron):
    """Aer's model also has relaxation, and a bit that reads worse from 1 than from 0. Ours has neither."""
    device = alqhd.Device.from_qiskit(heron)
    circuit = alqhd.Problem.open("ackley").compile(encoding="binary", resolution=4, schedule="ramp", device=device)
    noise = NoiseModel.from_backend(heron, thermal_relaxation=False)
    theirs = (
        AerSimulator(noise_model=noise).run(circuit.to_qiskit(), shots=40_000, seed_simulator=1).result().get_counts()
    )

    def distance(counts):
        return sum(max(count - theirs.get(key, 0), 0) for key, count in counts.items()) / 40_000

    assert (
        distance(circuit.simulate(shots=40_000, device=device).counts)
        < 0.02
        < 0.1
        < distance(circuit.simulate(shots=40_000).counts)
    )


def test_a_routed_file_is_checked_against_its_original(tmp_path):
    original = alqhd.Problem.open("ackley").compile(encoding="binary", resolution=4)
    routed = original.transpile(device="line:5", target="quantinuum", output=tmp_path / "r.qasm")
    assert original.verify(circuit=tmp_path / "r.qasm").passed and "RZZ" in routed.to_qiskit().count_ops()
    with pytest.raises(alqhd.InputError, match="disconnected"):
        original.transpile(device=alqhd.Device(edges=[[0, 1], [2, 3]]))
