"""Programs with classical control, as Qiskit and pytket write them, against Aer and direct evaluation."""

import os

import numpy as np
import openqasm3
import pytest
from pytket import Circuit
from pytket.circuit.logic_exp import if_bit, reg_lt
from pytket.qasm import circuit_to_qasm_str
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator

from support import alqhd, report

SHOTS = 2000


def random_condition(circuit, random):
    (bits,) = circuit.cregs
    a, b = (bits[int(k)] for k in random.choice(3, 2, replace=False))
    value = int(random.integers(8))
    conditions = [(a, value % 2), (bits, value), expr.bit_xor(a, b), expr.logic_or(a, expr.logic_not(b))]
    conditions += [
        expr.less(bits, value),
        expr.equal(expr.bit_and(bits, 5), value & 5),
        expr.equal(expr.bit_not(bits), value),
    ]
    return conditions[random.integers(len(conditions))]


def add_statements(circuit, random, depth, count):
    (bits,) = circuit.cregs
    for _ in range(count):
        a, b = (int(k) for k in random.choice(3, 2, replace=False))
        kind = random.integers(9 if depth else 4)
        if kind < 2:
            circuit.ry(random.uniform(1, 5), a)
            circuit.cx(a, b)
            circuit.t(b)
        elif kind == 2:
            circuit.measure(a, b)
        elif kind == 3:
            circuit.store(bits[a], expr.bit_xor(bits[a], bits[b]))
        elif kind < 6:
            with circuit.if_test(random_condition(circuit, random)) as otherwise:
                add_statements(circuit, random, depth - 1, 2)
            with otherwise:
                add_statements(circuit, random, depth - 1, 1)
        elif kind == 6:
            with circuit.switch(bits) as case:
                for values in ([0, 3], [5], [case.DEFAULT]):
                    with case(*values):
                        add_statements(circuit, random, depth - 1, 2)
        elif kind == 7:
            with circuit.for_loop(range(3)):
                add_statements(circuit, random, depth - 1, 2)
                with circuit.if_test((bits[a], 1)):
                    (circuit.break_loop if b % 2 else circuit.continue_loop)()
                circuit.h(b)
        else:
            with circuit.while_loop((bits[a], 1)):
                add_statements(circuit, random, depth - 1, 1)
                circuit.reset(b)
                circuit.h(b)
                circuit.measure(b, a)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "12"))))
def test_what_qiskit_writes_runs_as_in_aer_before_and_after_transpiling(tmp_path, seed):
    circuit = QuantumCircuit(QuantumRegister(3, "q"), ClassicalRegister(3, "c"))
    circuit.ry(1.2, range(3))
    circuit.measure(range(3), range(3))
    add_statements(circuit, np.random.default_rng(seed), 2, 5)
    circuit.measure(0, 0)
    expected = AerSimulator(seed_simulator=1).run(circuit, shots=SHOTS).result().get_counts()
    (tmp_path / "c.qasm").write_text(qasm3.dumps(circuit))
    alqhd(
        "transpile",
        tmp_path / "c.qasm",
        "--target",
        ["cx-rz", "ionq-zz", "clifford-t --accuracy 0.01"][seed % 3],
        "--format qasm3 -o",
        tmp_path / "t.qasm",
    )
    openqasm3.parse((tmp_path / "t.qasm").read_text())
    for name in ("c.qasm", "t.qasm"):
        found = report("simulate", tmp_path / name, f"--shots {SHOTS}")["counts"]
        pairs = [(found.get(key, 0), expected.get(key, 0)) for key in found.keys() | expected.keys()]
        # Chi-squared with at most seven degrees of freedom passes 35 once in 100,000 times.
        assert sum((ours - theirs) ** 2 / (ours + theirs) for ours, theirs in pairs) < 35


@pytest.mark.parametrize("x, y", [(5, 3), (2, 7), (6, 6)])
def test_pytkets_assignments(tmp_path, x, y):
    circuit = Circuit(3)
    a, b, c = (circuit.add_c_register(name, 3) for name in "abc")
    for place in range(3):
        if x >> place & 1:
            circuit.X(place)
        circuit.Measure(circuit.qubits[place], a[place])
    circuit.add_c_setreg(y, b)
    circuit.add_clexpr_from_logicexp((a ^ b) + (a & b), c.to_list())
    circuit.X(0, condition=reg_lt(a, 4)).X(0, condition=if_bit(a[1] & b[2]))
    circuit.Measure(circuit.qubits[0], b[0])
    (tmp_path / "c.qasm").write_text(circuit_to_qasm_str(circuit, header="hqslib1"))
    flipped = x % 2 ^ (x < 4) ^ (x >> 1 & y >> 2 & 1)
    (outcome,) = report("simulate", tmp_path / "c.qasm")["counts"]
    assert outcome.endswith(f"{x | y:03b}{y & 6 | flipped:03b}{x:03b}")
