"""`transpile` beside pyzx, tzap and Qiskit's level 2, and its pace on long circuits.

The arguments are any of `peers`, `cnots`, `controls`, `givens` and `streaming`. `CIRCUITS` names the folder of
circuits. Qiskit's result, the better of two bases, goes through our own lowering with `--no-optimise`.
Our time is the whole command.
"""

import json
import os
import random
import sys
from pathlib import Path
from statistics import geometric_mean

import pyzx
import tzap
from harness import ROOT, SCRATCH, alqhd, header, row, timed
from qiskit import QuantumCircuit, qasm2, transpile

from givens import FORMS, trotter_circuit
from support import PHASEPOLY_CNOTS

CIRCUITS = Path(os.environ.get("CIRCUITS", ROOT.parent / "shared/circuits"))
OUTPUT = SCRATCH / "output.qasm"
BASES = (["u", "cx"], ["rz", "sx", "x", "cx"])
FIGURES = (("clifford-t", "t"), ("clifford-t", "two_qubit"), ("ionq-zz", "two_qubit"))

WITH_ROTATIONS = ("dnn_n2", "dnn_n8", "hhl_n7", "ising_n10")

# pyzx takes hours on this one, and cannot reduce rotations to T gates.
NOT_FOR_PYZX = ("hwb10", *WITH_ROTATIONS)


def costs(path: Path, flags: str) -> list[int]:
    found = []
    for target, key in FIGURES:
        alqhd("transpile", path, f"--target {target} {flags} -o", OUTPUT)
        found.append(json.loads(alqhd("count --no-optimise --format json", OUTPUT).output)[key])
    return found


def after_qiskit(path: Path) -> list[int]:
    each = []
    for basis in BASES:
        circuit = QuantumCircuit.from_qasm_file(str(path))
        qasm2.dump(transpile(circuit, basis_gates=basis, optimization_level=2, seed_transpiler=1), SCRATCH / "q.qasm")
        each.append(costs(SCRATCH / "q.qasm", "--no-optimise"))
    return [min(column) for column in zip(*each, strict=True)]


def after_pyzx(path: Path) -> int:
    graph = pyzx.Circuit.load(str(path)).to_basic_gates().to_graph()
    pyzx.full_reduce(graph)
    return int(pyzx.tcount(graph))


def peers() -> None:
    titles = ["circuit", "T", "CNOTs", "ZZ gates", "pyzx: T", "its time over ours"]
    header(*titles)
    for path in sorted(CIRCUITS.glob("*.qasm")):
        columns = zip(costs(path, "--no-optimise"), after_qiskit(path), costs(path, ""), strict=True)
        cells: list[object] = [f"{plain:,} / {qiskit:,} / **{ours:,}**" for plain, qiskit, ours in columns]
        if path.stem in NOT_FOR_PYZX:
            cells += ["", ""]
        else:
            seconds, t = timed(after_pyzx, path)
            ours = alqhd("transpile --target clifford-t -o", OUTPUT, path, repeats=3).seconds
            cells += [t, f"{seconds / ours:,.0f} ({seconds:.2g} s)"]
        row(path.stem, *cells)


def counts(path: Path, flags: str) -> dict[str, int]:
    alqhd("transpile", path, flags, "-o", OUTPUT)
    return dict(alqhd("count --no-optimise --format json", OUTPUT).json())


def cnots() -> None:
    header("circuit", "T", "tzap's T", "CNOTs", "tzap's CNOTs", "PhasePoly's, published", "seconds", "tzap's seconds")
    ratios = []
    for path in sorted(path for path in CIRCUITS.glob("*.qasm") if path.stem not in WITH_ROTATIONS):
        seconds, result = timed(
            lambda text: tzap.optimize_qasm(text, decompose_ccx=True, decompose_cz=True), path.read_text()
        )
        (SCRATCH / "tzap.qasm").write_text(result.qasm)
        ours, theirs = counts(path, "--target clifford-t"), counts(SCRATCH / "tzap.qasm", "--no-optimise")
        published = PHASEPOLY_CNOTS.get(path.stem)
        ratios += [ours["two_qubit"] / published] if published else []
        own_seconds = alqhd("transpile --target clifford-t -o", OUTPUT, path, repeats=3).seconds
        row(
            path.stem,
            ours["t"],
            theirs["t"],
            ours["two_qubit"],
            theirs["two_qubit"],
            published or "",
            own_seconds,
            seconds,
        )
    print(f"\nOur CNOTs over PhasePoly's are {geometric_mean(ratios):.2f} in the geometric mean.")


def controls() -> None:
    """Each cell is our T count, and then Qiskit's."""
    header(
        "controls",
        "one clean qubit",
        "one dirty qubit",
        "two dirty qubits",
        "as many dirty qubits as controls",
        "no idle qubit",
    )
    for count in (3, 4, 5, 10, 20):
        cells = []
        for idle, is_clean in [(1, True), (1, False), (2, False), (count, False), (0, False)]:
            circuit = QuantumCircuit(count + 1 + idle)
            circuit.mcx(list(range(count)), count)
            theirs = transpile(
                circuit, basis_gates=["cx", "rz", "h"], optimization_level=2, qubits_initially_zero=is_clean
            )
            qasm2.dump(theirs, SCRATCH / "q.qasm")
            operands = ", ".join(f"q[{k}]" for k in range(count + 1))
            (SCRATCH / "c.qasm").write_text(
                f'include "stdgates.inc"; qubit[{circuit.num_qubits}] q; ctrl({count}) @ x {operands};'
            )
            ours = counts(SCRATCH / "c.qasm", "--target clifford-t" + " --from-zero" * is_clean)["t"]
            cells.append(f"{ours:,} / {counts(SCRATCH / 'q.qasm', '--target clifford-t --no-optimise')['t']:,}")
        row(count, *cells)


def givens() -> None:
    header("form of the rotation", "circuits", "our ZZ gates", "after Qiskit", "largest ratio")
    for form in FORMS:
        pairs = []
        for seed in range(30):
            circuit, theirs = trotter_circuit(form, seed), []
            qasm2.dump(circuit, SCRATCH / "c.qasm")
            for basis in BASES:
                qasm2.dump(transpile(circuit, basis_gates=basis, optimization_level=2), SCRATCH / "q.qasm")
                theirs.append(counts(SCRATCH / "q.qasm", "--target ionq-zz --no-optimise")["two_qubit"])
            pairs.append((counts(SCRATCH / "c.qasm", "--target ionq-zz")["two_qubit"], min(theirs)))
        row(f"`{form}`", len(pairs), *map(sum, zip(*pairs, strict=True)), max(ours / theirs for ours, theirs in pairs))


def write_random(path: Path, gates: int, qubits: int, rotations: float) -> None:
    choose = random.Random(1)
    with path.open("w") as file:
        file.write(f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubits}];\n')
        for _ in range(gates):
            a, kind = choose.randrange(qubits), choose.random()
            if kind < rotations:
                file.write(f"rz({choose.uniform(-3, 3)!r}) q[{a}];\n")
            elif kind < 0.6:
                file.write(f"{choose.choice(['h', 's', 't', 'tdg', 'x'])} q[{a}];\n")
            else:
                file.write(f"cx q[{a}],q[{(a + choose.choice([1, 1, 2, 7])) % qubits}];\n")


def streaming() -> None:
    header("random gates on 50 qubits", "target", "seconds", "MB")
    for gates in (10**6, 10**7):
        for rotations, targets in ((0.0, ["clifford-t"]), (0.2, ["cx-rz", "ionq-zz"])):
            write_random(SCRATCH / "long.qasm", gates, 50, rotations)
            for target in targets:
                run = alqhd("transpile", SCRATCH / "long.qasm", f"--target {target} -o", OUTPUT)
                row(gates, target, run.seconds, run.megabytes)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        {"peers": peers, "cnots": cnots, "controls": controls, "givens": givens, "streaming": streaming}[name]()
