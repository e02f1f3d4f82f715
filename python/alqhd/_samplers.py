"""From a user's sampler to the function that a solve calls."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ._calls import as_json, optional, warn
from .circuit import Circuit
from .device import Device
from .errors import InputError, UsageError

# The definitions that OpenQASM needs of these gates, which a simulator does not know by name.
DEFINED_GATES = ["gpi", "gpi2", "ms", "zz", "U1q", "RZZ"]


def is_a_backend(value: Any) -> bool:
    return hasattr(value, "target") and hasattr(value, "num_qubits") and hasattr(value, "run")


def backend_of(sampler: Any) -> Any:
    """The machine whose gates a Qiskit sampler takes, if it has one. Aer's sampler keeps it under a private name."""
    backend = sampler if is_a_backend(sampler) else getattr(sampler, "backend", getattr(sampler, "_backend", None))
    backend = backend() if callable(backend) else backend
    return backend if is_a_backend(backend) else None


def was_begun_with_no_device(out: Any) -> bool:
    try:
        return "device" not in json.loads((Path(out) / "state.json").read_bytes())["solve"]["settings"]
    except (OSError, ValueError, LookupError, TypeError):
        return False


def device_of(sampler: Any, keywords: Mapping[str, Any]) -> Device | None:
    """The device of a solve that is given none: the sampler's back end, if that has a coupling graph."""
    backend = backend_of(sampler)
    if backend is None or backend.coupling_map is None:
        return None
    if keywords.get("out") and was_begun_with_no_device(keywords["out"]):
        warn("this solve was begun with no device, so Qiskit routes its circuits, and the bill counts those")
        return None
    return Device.from_qiskit(backend)


def is_native(circuit: Any, backend: Any) -> bool:
    def is_supported(own: Any) -> bool:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in own.qubits)
        return own.name == "barrier" or bool(backend.target.instruction_supported(own.name, qubits))

    return all(map(is_supported, circuit.data))


def as_sent(circuit: Any, backend: Any) -> Any:
    """The circuit as the back end takes it. One that is on the back end's graph stays where it is."""
    if backend is not None and is_native(circuit, backend):
        return circuit
    circuit = circuit.decompose(DEFINED_GATES)
    if backend is None:
        # A sampler with no back end would hold a state of all the device's qubits.
        converters = optional("qiskit.converters", "qiskit")
        dag = converters.circuit_to_dag(circuit)
        dag.remove_qubits(*(wire for wire in dag.idle_wires() if wire in dag.qubits))
        return converters.dag_to_circuit(dag)
    is_placed = circuit.num_qubits == backend.num_qubits
    layout = list(range(circuit.num_qubits)) if is_placed else None
    transpile = optional("qiskit", "qiskit").transpile
    return transpile(circuit, backend, initial_layout=layout, optimization_level=1, seed_transpiler=1)


def gates_of(circuit: Any) -> dict[str, int]:
    widths = [len(own.qubits) for own in circuit.data if own.name not in ("measure", "barrier", "reset", "delay")]
    return {"two_qubit": widths.count(2), "single_qubit": widths.count(1)}


def run_on_qiskit(sampler: Any, circuits: list[Circuit], shots: int) -> list[Mapping[str, Any]]:
    """One job for the whole batch. A result whose circuit had to be changed says which gates were sent."""
    backend = backend_of(sampler)
    written = [circuit.to_qiskit() for circuit in circuits]
    sent = [as_sent(circuit, backend) for circuit in written]
    if sampler is backend:
        sampler = optional("qiskit.primitives", "qiskit").BackendSamplerV2(backend=backend)
    counts = [result.data.c.get_counts() for result in sampler.run(sent, shots=shots).result()]
    return [
        own if gates_of(before) == gates_of(after) else {"counts": own, "sent": gates_of(after)}
        for own, before, after in zip(counts, written, sent, strict=True)
    ]


def for_a_solve(sampler: Any) -> Callable[[list[tuple[str, str]], int], list[str]]:
    """The result takes each circuit's name and text, and gives each result's JSON."""
    if not callable(sampler) and not hasattr(sampler, "run"):
        kinds = "a name, a function, a Qiskit back end or a Qiskit SamplerV2"
        raise UsageError(f"a sampler is {kinds}, not a {type(sampler).__name__}")

    def run(named: list[tuple[str, str]], shots: int) -> list[str]:
        circuits = [Circuit(text, name) for name, text in named]
        results = sampler(circuits, shots) if callable(sampler) else run_on_qiskit(sampler, circuits, shots)
        # For one circuit, Qiskit's `get_counts` gives no list.
        results = [results] if isinstance(results, Mapping) else results
        if not isinstance(results, Iterable):
            raise InputError(f"the sampler gave a {type(results).__name__}, and not a counts dict for each circuit")
        return [as_json(result) for result in results]

    return run
