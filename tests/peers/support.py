"""What the peer tests share: the binary, a reader of plain cases, and random circuits."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import matpower
import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

ROOT = Path(__file__).resolve().parents[2]
ALQHD = os.environ.get("ALQHD", str(ROOT / "target/release/alqhd"))
FEATURES = ROOT / "tests/data/features.m"

# Published in arXiv:2506.20624, for the circuits on which PhasePoly spends no more T gates than we do.
PHASEPOLY_CNOTS = {
    "tof_3": 14,
    "mod5_4": 17,
    "barenco_tof_5": 44,
    "vbe_adder_3": 36,
    "gf2^4_mult": 90,
    "mod_adder_1024": 1220,
}


def alqhd(*arguments: object) -> str:
    """Strings are split at spaces; paths are not."""
    words = [word for a in arguments for word in (a.split() if isinstance(a, str) else [str(a)])]
    done = subprocess.run([ALQHD, *words], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def report(*arguments: object) -> Any:
    return json.loads(alqhd(*arguments, "--format json"))


def read_case(path: Path) -> dict[str, Any]:
    """A case that holds only literal numbers, in the form that PYPOWER takes."""
    text = re.sub(r"%.*", "", path.read_text(encoding="latin-1"))
    case: dict[str, Any] = {"version": "2", "baseMVA": float(re.findall(r"mpc.baseMVA\s*=\s*([\d.]+)", text)[0])}
    for name, body in re.findall(r"mpc\.(bus|gen|branch|gencost)\s*=\s*\[(.*?)\]", text, re.DOTALL):
        rows = [[float(word) for word in row.split()] for row in re.split(r"[;\n]", body) if row.strip()]
        width = max(map(len, rows))
        case[name] = np.array([row + [0] * (width - len(row)) for row in rows])
    return case


def octave(script: str, folder: Path) -> str:
    """Runs a script in this folder, with MATPOWER on the path."""
    paths = [
        Path(matpower.path_matpower) / part for part in ("lib", "data", "mp-opt-model/lib", "mips/lib", "mptest/lib")
    ]
    flags = [word for path in paths for word in ("--path", str(path))]
    done = subprocess.run(
        ["octave-cli", "--norc", *flags, "--eval", script], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def load_qasm2(text: str) -> QuantumCircuit:
    return qasm2.loads(text, strict=True)


def random_circuit(qubits: int, seed: int) -> QuantumCircuit:
    """Every standard gate once, in a random order, at generic and at special angles."""
    random = np.random.default_rng(seed)
    gates = [gate for gate in get_standard_gate_name_mapping().values() if isinstance(gate, Gate)]
    circuit = QuantumCircuit(qubits)
    for index in random.permutation(len(gates)):
        gate = gates[index]
        if 0 < gate.num_qubits <= qubits:
            angles = [
                random.uniform(-7, 7) if random.random() < 0.7 else random.integers(-8, 9) * np.pi / 4
                for _ in gate.params
            ]
            circuit.append(gate.base_class(*angles), random.permutation(qubits)[: gate.num_qubits].tolist())
    return circuit


def distance_up_to_phase(a: NDArray[np.complex128], b: NDArray[np.complex128]) -> float:
    """In the operator norm, at the phase that is best for the trace."""
    overlap = np.vdot(a, b)
    return float(np.linalg.norm(a * overlap / abs(overlap) - b, 2))


def as_toml(problem: Any, scale: float) -> str:
    """One of `tests/data/standard_problems.json`, with its objective scaled."""
    bounds = "".join(f"{name} = {box}\n" for name, box in zip("xyz", problem["bounds"], strict=False))
    objective, constraints = f"{scale}*({problem['minimize']})", json.dumps(problem.get("subject_to", []))
    return f'minimize = "{objective}"\nsubject_to = {constraints}\n[variables]\n{bounds}'


def forte_noise() -> NoiseModel:
    """The channels of `ionq-forte`. Aer's parameter is the chance of a Pauli error times d^2 / (d^2 - 1)."""
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(2.0e-4 * 4 / 3, 1), ["r"])
    model.add_all_qubit_quantum_error(depolarizing_error(46.4e-4 * 16 / 15, 2), ["rzz"])
    model.add_all_qubit_readout_error(ReadoutError([[0.995, 0.005], [0.005, 0.995]]))
    return model


def in_aers_gates(text: str) -> QuantumCircuit:
    """A circuit of `ionq-zz`, with each native gate as one gate that Aer has."""
    native = load_qasm2(text)
    circuit = native.copy_empty_like()
    for step in native:
        if step.name == "zz":
            circuit.rzz(2 * np.pi * step.params[0], *step.qubits)
        elif step.name in ("gpi", "gpi2"):
            circuit.r(np.pi if step.name == "gpi" else np.pi / 2, 2 * np.pi * step.params[0], *step.qubits)
        else:
            circuit.append(step)
    return circuit
