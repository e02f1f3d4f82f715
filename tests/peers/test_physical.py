"""Our physical estimates against Microsoft's two estimators, given our exported logical counts."""

import os

os.environ["QDK_PYTHON_TELEMETRY"] = "none"

import math

import pytest
from qdk.estimator import LogicalCounts

from qre import frontier, seeded_workloads
from support import alqhd, load_qasm2, report

PROFILES = {
    "superconducting": "qubit_gate_ns_e3",
    "superconducting-e4": "qubit_gate_ns_e4",
    "trapped-ion": "qubit_gate_us_e3",
    "trapped-ion-e4": "qubit_gate_us_e4",
}
WORKLOADS = ["two-bus --buses 1 --resolution 2", "--buses 2,12,198", "--buses 70 --steps 300 --error-budget 0.01"]


def theirs(instance, profile, budget, **constraints):
    """Its share for rotations is the one at which its formula gives our T gates for each."""
    rotations = instance["logical_counts"]["rotationCount"] * 2 ** (
        (5.3 - instance["physical"]["t_per_rotation"]) / 0.53
    )
    budget = {"logical": budget / 2, "tStates": budget / 2, "rotations": rotations}
    parameters = {"qubitParams": {"name": PROFILES[profile]}, "errorBudget": budget, "constraints": constraints}
    result = LogicalCounts(instance["logical_counts"]).estimate(parameters)
    counts = result["physicalCounts"]
    return result["logicalQubit"]["codeDistance"], pytest.approx(
        [counts["physicalQubits"], counts["runtime"] / 1e9], rel=0.01
    )


def ours(machine):
    return machine["code_distance"], [machine["qubits"], machine["seconds"]]


@pytest.mark.parametrize("profile", PROFILES)
def test_distance_qubits_and_time_agree(profile):
    t_counts = []
    for workload in WORKLOADS:
        found = report("estimate --bound --samples 20 --hardware", profile, workload)
        for instance in found["instances"]:
            assert ours(instance["physical"]) == theirs(instance, profile, found["error_budget"])
            t_counts.append(instance["t"]["total"])
    assert len(t_counts) == 15 and max(t_counts) > 1e7 * min(t_counts)


def test_the_slower_machines_agree():
    (instance,) = report("estimate two-bus --method ladder --physical")["instances"]
    agreeing = 0
    for machine in instance["physical"]["tradeoff"]:
        distance, figures = theirs(instance, "superconducting", 1e-3, maxTFactories=machine["factories"])
        # Where the distance steps up, it may take larger and quicker factories.
        assert machine["code_distance"] == distance and machine["qubits"] <= figures.expected[0]
        agreeing += ours(machine)[1] == figures
    assert agreeing >= len(instance["physical"]["tradeoff"]) - 1 > 2


def test_the_depths_are_qiskits():
    for flags in ("--method parity", "--method lookup --steps 2"):
        (instance,) = report("estimate two-bus --resolution 3", flags)["instances"]
        circuit = load_qasm2(alqhd("compile two-bus --resolution 3", flags))
        rotations = circuit.depth(lambda step: step.name == "rz" and abs(math.sin(4 * step.params[0])) > 1e-14)
        assert instance["rotation_depth"] == instance["logical_counts"]["rotationDepth"] == rotations > 0
        # An AND and its uncomputation are both written as `ccx`.
        toffolis = circuit.depth(lambda step: step.name == "ccx")
        assert toffolis / 3 <= instance["toffoli_depth"] <= toffolis * 2 / 3


def test_qre_agrees_on_seeded_workloads():
    seen = set()
    for flags, found, instance in seeded_workloads(120, "cultivation"):
        physical = instance["physical"]
        assert frontier(found, instance, [1.0])[0] == pytest.approx(
            (physical["seconds"], physical["qubits"]), rel=0.1
        ), flags
        seen.add((physical["ccz_factories"] > 0, physical["storage_qubits"] > 0))
    assert len(seen) == 4


@pytest.mark.parametrize(
    "flags", ["--buses 5 --error-budget 0.01", "--buses 34 --steps 4 --hardware superconducting-e4"]
)
def test_distillation_with_ccz_states_is_near_qre(flags):
    found = report("estimate --method lookup --samples 20 --factory distillation --ccz", flags)
    physical = found["instances"][0]["physical"]
    assert physical["ccz_factories"] > 0 and physical["ccz_factory"]["rounds"]
    theirs = frontier(found, found["instances"][0], [1.0])[0]
    assert (physical["seconds"], physical["qubits"]) == pytest.approx(theirs, rel=0.02)
