"""A device as a value, for the keyword `device=`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from statistics import median
from typing import Any

from .errors import InputError, UsageError

# A calibration marks a gate that does not work by an error of 1. A profile takes errors up to this.
LARGEST_ERROR = 0.5

# Aer holds all the qubits that a circuit uses in one state, even where no gate joins them.
SIMULATED_SIDE_BY_SIDE = 12

TWO_QUBIT_GATES = ["cz", "ecr", "cx", "rzz", "zz", "ms"]
ONE_QUBIT_GATES = ["sx", "r", "rx", "gpi2", "u", "u3", "x"]


class Device:
    """A hardware profile that needs no file. Its keywords are the profile's keys.

    >>> ring = alqhd.Device(name="ring", edges=[[0, 1], [1, 2], [2, 3], [3, 0]], target="cz")
    >>> circuit = alqhd.Problem.open("ackley").compile(encoding="binary", resolution=4, device=ring)
    >>> sorted(circuit.placement.final), sorted(circuit.count().gates)[:2]
    ([0, 1, 2, 3], ['cz', 'rz'])
    """

    def __init__(self, **keys: Any) -> None:
        self.keys = {key: value for key, value in keys.items() if value is not None}

    @staticmethod
    def from_qiskit(backend: Any, **keys: Any) -> Device:
        """A Qiskit back end's graph, gates and calibration. The keywords add to those, or overrule them."""
        target = getattr(backend, "target", None)
        if not hasattr(target, "operation_names"):
            raise UsageError(f"expected a Qiskit back end, not a {type(backend).__name__}")
        return Device(**{**keys_of(backend, target), **keys})

    def profile(self) -> str:
        """Its text in TOML, which `--device` reads from a file."""

        def written(value: Any) -> str:
            try:
                return json.dumps(value, default=lambda own: own.tolist(), ensure_ascii=False, allow_nan=False)
            except (AttributeError, ValueError):
                raise UsageError(f"a device cannot hold {value!r}") from None

        return (
            "".join(
                f"{json.dumps(key) if not key.isidentifier() else key} = {written(value)}\n"
                for key, value in self.keys.items()
            )
            or "\n"
        )

    def __repr__(self) -> str:
        return f"<Device {self.keys.get('name', '')}>"


def is_simulated(backend: Any) -> bool:
    return any("qiskit_aer" in kind.__module__ or "fake_provider" in kind.__module__ for kind in type(backend).__mro__)


def calibration(target: Any, names: list[str]) -> dict[tuple[int, ...], Any]:
    """The properties on each qubit or edge of the first of these gates that the target has there."""
    found: dict[tuple[int, ...], Any] = {}
    for name in reversed([name for name in names if name in target.operation_names]):
        found |= {qubits: own for qubits, own in target[name].items() if qubits is not None}
    return found


def error_of(properties: Any) -> float:
    return float(getattr(properties, "error", None) or 0.0)


def usual_seconds(properties: Mapping[Any, Any]) -> float | None:
    durations = [own.duration for own in properties.values() if getattr(own, "duration", None)]
    return float(median(durations)) if durations else None


def largest_component(qubits: set[int], edges: list[tuple[int, ...]]) -> set[int]:
    components = {qubit: {qubit} for qubit in qubits}
    for a, b in edges:
        if a in qubits and b in qubits and components[a] is not components[b]:
            components[a] |= components[b]
            components |= dict.fromkeys(components[b], components[a])
    return max(components.values(), key=len, default=set())


def keys_of(backend: Any, target: Any) -> dict[str, Any]:
    count, gates = backend.num_qubits, set(target.operation_names)
    singles, pairs, reads = (calibration(target, names) for names in (ONE_QUBIT_GATES, TWO_QUBIT_GATES, ["measure"]))
    one_qubit, measurement = ([error_of(own.get((qubit,))) for qubit in range(count)] for own in (singles, reads))
    edges: dict[tuple[int, ...], float] = {}
    for ends, own in pairs.items():
        edge = tuple(sorted(ends))
        edges[edge] = max(edges.get(edge, 0.0), error_of(own))
    live = {qubit for qubit in range(count) if max(one_qubit[qubit], measurement[qubit]) <= LARGEST_ERROR}
    if edges:
        live = largest_component(live, [edge for edge, error in edges.items() if error <= LARGEST_ERROR])
    if not live:
        raise InputError(f"{backend.name}: its calibration leaves no qubit that works")

    def listed(errors: Any) -> list[float] | None:
        return [min(error, LARGEST_ERROR) for error in errors] if any(errors) else None

    return {
        "name": backend.name,
        "source": f"Its figures are the calibration that Qiskit gives for {backend.name}.",
        # Any other entangling gate of IBM's is one CZ between one-qubit gates.
        "target": "iqm" if {"r", "cz"} <= gates and "sx" not in gates else "cz" if {"rz", "sx"} <= gates else None,
        "qubits": count,
        "edges": list(edges) or None,
        "dead_qubits": sorted(set(range(count)) - live) or None,
        "dead_edges": [edge for edge, error in edges.items() if error > LARGEST_ERROR] or None,
        "one_qubit_errors": listed(one_qubit),
        "two_qubit_errors": listed(edges.values()),
        "measurement_errors": listed(measurement),
        "one_qubit_seconds": usual_seconds(singles),
        "two_qubit_seconds": usual_seconds(pairs),
        "measurement_seconds": usual_seconds(reads),
        "shot_seconds": getattr(backend, "default_rep_delay", None),
        "side_by_side_qubits": SIMULATED_SIDE_BY_SIDE if is_simulated(backend) else None,
    }
