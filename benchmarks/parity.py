"""The parity method beside Qiskit's and pytket's synthesis of the same Pauli sum.

Each peer runs in a process of its own, and is stopped after the seconds given as the first argument.
It is then not tried on the larger sums. Further arguments choose among the peers.
"""

import multiprocessing
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import pytket
from harness import PUBLISHED, SCRATCH, alqhd, header, row, timed
from pytket.circuit import PauliExpCommutingSetBox
from pytket.passes import AutoRebase, DecomposeBoxes, GreedyPauliSimp, RemoveRedundancies
from pytket.pauli import Pauli
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler.passes import HLSConfig


def by_qiskit(plugin: str, strings: Any) -> int:
    circuit = QuantumCircuit(strings["qubits"])
    circuit.append(
        PauliEvolutionGate(SparsePauliOp.from_sparse_list(strings["terms"], strings["qubits"]), 1.0), circuit.qubits
    )
    config = HLSConfig(
        PauliEvolution=[(plugin, {"preserve_order": False, "upto_phase": True} if plugin == "rustiq" else {})]
    )
    result = transpile(
        circuit, basis_gates=["cx", "rz", "sx", "x"], optimization_level=3, hls_config=config, seed_transpiler=1
    )
    return int(result.num_nonlocal_gates())


def by_pytket(greedy: bool, strings: Any) -> int:
    count = strings["qubits"]
    gadgets = [
        ([Pauli.Z if k in qubits else Pauli.I for k in range(count)], 2 * weight / 3.141592653589793)
        for _, qubits, weight in strings["terms"]
    ]
    circuit = pytket.Circuit(count).add_pauliexpcommutingsetbox(PauliExpCommutingSetBox(gadgets), list(range(count)))
    passes = [GreedyPauliSimp(thread_timeout=10**6)] if greedy else [DecomposeBoxes()]
    for step in [*passes, AutoRebase({pytket.OpType.CX, pytket.OpType.TK1}), RemoveRedundancies()]:
        step.apply(circuit)
    return int(circuit.n_2qb_gates())


PEERS: dict[str, Callable[[Any], int]] = {
    "Qiskit, default": partial(by_qiskit, "default"),
    "Qiskit, Rustiq": partial(by_qiskit, "rustiq"),
    "pytket, commuting set": partial(by_pytket, False),
    "pytket, GreedyPauliSimp": partial(by_pytket, True),
}


def main() -> None:
    limit = float(sys.argv[1]) if sys.argv[1:] else 600.0
    stopped = {name for name in PEERS if sys.argv[2:] and name not in sys.argv[2:]}
    header("buses", "resolution", "tool", "two-qubit gates", "seconds", "time over ours")
    for buses, resolution in ((2, 3), (5, 3), (2, 5), (5, 5)):
        flags, path = [f"--buses {buses} --resolution {resolution}", *PUBLISHED], SCRATCH / "parity.qasm"
        ours = alqhd("compile --part potential", *flags, "-o", path, repeats=5).seconds
        row(buses, resolution, "alqhd", alqhd("count --format json", path).json()["two_qubit"], ours, 1)
        strings = alqhd("hamiltonian --format json", *flags).json()
        for name, peer in [peer for peer in PEERS.items() if peer[0] not in stopped]:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                try:
                    seconds, gates = pool.apply_async(timed, (peer, strings)).get(limit)
                    row(buses, resolution, name, gates, seconds, seconds / ours)
                except multiprocessing.TimeoutError:
                    row(buses, resolution, name, "not finished", f"over {limit:.0f}", f"over {limit / ours:,.0f}")
                    stopped.add(name)


if __name__ == "__main__":
    main()
