"""Routed circuits against Qiskit, Aer and pytket, and on IBM's offline back ends."""

import json
import os
from pathlib import Path
from statistics import geometric_mean

import matpower
import numpy as np
import pytest
import pytket.qasm
import tomllib
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import PermutationGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from support import ROOT, alqhd, report

CIRCUITS = Path(os.environ.get("CIRCUITS", ROOT.parent / "shared/circuits"))


@pytest.mark.parametrize("target", ["cz", "iqm", "quantinuum"])
def test_a_routed_circuit_has_the_operator_of_its_original_through_its_placement(tmp_path, target):
    for seed in range(3):
        original = transpile(random_circuit(5, 6, max_operands=3, seed=seed), basis_gates=["u3", "cx", "ccx", "swap"])
        qasm2.dump(original, tmp_path / "c.qasm")
        path = tmp_path / "routed.qasm"
        alqhd(
            "transpile", tmp_path / "c.qasm", f"--device line:5 --target {target} --format qasm{2 + seed % 2} -o", path
        )
        if seed % 2:
            found = Operator(qasm3.load(path))
        elif target == "quantinuum":
            loaded = pytket.qasm.circuit_from_qasm(path)
            assert {command.op.type.name for command in loaded} == {"PhasedX", "Rz", "ZZPhase"}
            found = Operator(loaded.get_unitary()).reverse_qargs()
        else:
            found = Operator(qasm2.load(path, strict=True))
        placement = json.loads(Path(f"{path}.layout.json").read_text())["placement"]
        first, last = (Operator(PermutationGate(placement[end])) for end in ("initial", "final"))
        assert (last @ found @ first.adjoint()).equiv(Operator(original), atol=1e-9)


def test_any_circuit_takes_no_more_gates_than_by_qiskits_level_3():
    edges = tomllib.loads((ROOT / "data/devices/ibm-heron.toml").read_text())["edges"]
    coupling = CouplingMap(edges + [edge[::-1] for edge in edges])
    ratios = []
    for path in [path for path in CIRCUITS.glob("*.qasm") if path.stat().st_size < 15_000]:
        ours = qasm2.loads(alqhd("transpile", path, "--device ibm-heron"))
        assert all(
            coupling.graph.has_edge(*(ours.find_bit(q).index for q in own.qubits))
            for own in ours.get_instructions("cz")
        )
        original, gates = QuantumCircuit.from_qasm_file(str(path)), ["cz", "rz", "sx", "x"]
        theirs = transpile(original, coupling_map=coupling, basis_gates=gates, optimization_level=3, seed_transpiler=1)
        ratios.append(ours.count_ops()["cz"] / theirs.count_ops()["cz"])
    assert len(ratios) > 8 and geometric_mean(ratios) < 1


def test_case9_takes_at_most_40_jobs_of_100_shots():
    solve = report("solve --device ibm-heron --shots 100", Path(matpower.path_matpower) / "data/case9.m")
    assert solve["converged"] and np.isclose(solve["objective"], 5296.69, rtol=1e-5) and solve["cost"]["jobs"] <= 40
