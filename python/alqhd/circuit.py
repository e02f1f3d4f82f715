"""Any OpenQASM circuit, and those that alqhd compiles."""

from __future__ import annotations

import html
import json
import os
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from . import _native
from ._calls import call, file_or_json, optional
from .errors import InputError, UsageError
from .results import Counts, Decoding, Drawing, Record, Simulation, Verification, html_table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .options import BitOrder, CountOptions, DrawOptions, RoutedOptions, SimulateOptions, TranspileOptions

MOST_SHOWN_LINES = 20


class Circuit:
    """An OpenQASM 2 or 3 circuit, as a text or a file. Each job reads it anew, and reports any error in it.

    >>> bell = alqhd.Circuit.parse('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0]; cx q[0], q[1];')
    >>> bell.count().depth
    2
    >>> sorted(bell.simulate(shots=100).counts)
    ['00', '11']
    >>> "ms" in bell.transpile(target="ionq-ms").count().gates
    True
    """

    def __init__(self, content: str | Path, name: str = "circuit") -> None:
        """Use `parse`, `open` or `from_qiskit`."""
        self._content = content
        self._name = name

    @property
    def name(self) -> str:
        """What errors call it."""
        return self._name

    @staticmethod
    def parse(text: str, name: str = "circuit") -> Circuit:
        """A text. Errors call it `name`."""
        if not isinstance(text, str):
            raise UsageError(f"expected the text of a circuit, not a {type(text).__name__}")
        return Circuit(text, name)

    @staticmethod
    def open(path: str | os.PathLike[str]) -> Circuit:
        """A file, of any size."""
        _native.Input.open_circuit(path)
        return Circuit(Path(path).absolute())

    @staticmethod
    def from_qiskit(circuit: Any) -> Circuit:
        """A `QuantumCircuit` whose parameters are bound, with its global phase.

        >>> from qiskit import QuantumCircuit
        >>> circuit = QuantumCircuit(1)
        >>> _ = circuit.t(0)
        >>> alqhd.Circuit.from_qiskit(circuit).count().t
        1
        """
        qiskit = optional("qiskit", "qiskit")
        if not isinstance(circuit, qiskit.QuantumCircuit):
            raise UsageError(f"expected a QuantumCircuit, not a {type(circuit).__name__}")
        if circuit.parameters:
            raise InputError(f"{circuit.name}: the parameter {circuit.parameters[0]} has no value; assign it one")
        try:
            text = optional("qiskit.qasm3", "qiskit").dumps(circuit, disable_constants=True)
        except qiskit.QiskitError as error:
            raise InputError(f"{circuit.name}: Qiskit cannot write this as OpenQASM: {error}") from error
        if circuit.global_phase and not re.search("^gphase", text, re.MULTILINE):
            text += f"gphase({float(circuit.global_phase)!r});\n"
        return Circuit(text, circuit.name)

    @cached_property
    def _input(self) -> _native.Input:
        if isinstance(self._content, Path):
            return _native.Input.open_circuit(self._content)
        return _native.Input.parse_circuit(self._name, self._content)

    def qasm(self) -> str:
        """Its text, in the format that it was written in."""
        if not isinstance(self._content, Path):
            return self._content
        saved = self._content.read_bytes()
        return saved.decode("utf-16" if saved[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit`."""
        text = self.qasm()
        if text.lstrip().startswith("{"):
            raise UsageError("an IonQ job is not OpenQASM; write the circuit with format='qasm2'")
        if re.search(r'^include "hqslib1\.inc";', text, re.MULTILINE):
            # Qiskit reads Quantinuum's gates only from their definitions in OpenQASM 3.
            text = self.transpile(target="quantinuum", format="qasm3", no_optimise=True).qasm()
        if re.search(r"^\s*OPENQASM\s+2", text, re.MULTILINE):
            qasm2 = optional("qiskit.qasm2", "qiskit")
            return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        optional("qiskit_qasm3_import", "qiskit")
        return optional("qiskit.qasm3", "qiskit").loads(text)

    def count(self, **options: Unpack[CountOptions]) -> Counts:
        """Its gates, depth and T cost."""
        return Counts(call(options).count(self._input))

    def draw(self, **options: Unpack[DrawOptions]) -> Drawing:
        """Its picture, as text or with `format="svg"`.

        >>> alqhd.Circuit.parse('include "qelib1.inc"; qreg q[2]; h q[0]; cx q[0], q[1];').draw()
        q0  ─h──●──
                │
        q1  ────⊕──
        """
        drawn = written(call(options).draw(self._input), options.get("output"))
        return Drawing(drawn.read_text("utf-8") if isinstance(drawn, Path) else drawn)

    def transpile(self, **options: Unpack[TranspileOptions]) -> Circuit:
        """The same circuit in a target's gates. With `device=` it is routed, and `output=` gets a layout too."""
        return Circuit(written(call(options).transpile(self._input), options.get("output")), self._name)

    def verify(self, **options: Unpack[RoutedOptions]) -> Verification:
        """Compares the file `circuit=`, which `transpile` has routed from this circuit, with it."""
        return Verification(call(options).verify(self._input))

    def simulate(self, **options: Unpack[SimulateOptions]) -> Simulation:
        """Its shots, and with `statevector=True` its state as a NumPy array.

        >>> flip = alqhd.Circuit.parse("OPENQASM 2.0; qreg q[1]; U(pi, 0, 0) q[0];")
        >>> abs(flip.simulate(statevector=True).statevector).round().tolist()
        [0.0, 1.0]
        """
        keywords: dict[str, Any] = dict(options)
        keep_state = isinstance(keywords.get("statevector"), bool) and keywords.pop("statevector")
        layout, problem = (None, None) if keywords.get("layout") else self._decoding()
        return Simulation(call(keywords).simulate(self._input, layout, problem, keep_state))

    def _decoding(self) -> tuple[str | None, _native.Input | None]:
        """Its layout's JSON and its problem, if it has them."""
        return None, None

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "_input"}

    def __repr__(self) -> str:
        return f"<Circuit {self._content if isinstance(self._content, Path) else self._name}>"

    def _repr_html_(self) -> str:
        if isinstance(self._content, Path):
            return html.escape(repr(self))
        lines = self._content.split("\n", MOST_SHOWN_LINES)
        shown = "\n".join(lines[:MOST_SHOWN_LINES] + ["..."] * (len(lines) > MOST_SHOWN_LINES))
        return f"<pre>{html.escape(shown)}</pre>"


class HoldsInput(Protocol):
    """All that a compiled circuit needs of its problem."""

    _input: _native.Input


class CompiledCircuit(Circuit):
    """A QHD circuit. The keys of its `layout` are attributes too, and `simulate` decodes its samples."""

    def __init__(self, content: str | Path, layout: str, problem: HoldsInput) -> None:
        """Use `Problem.compile`."""
        super().__init__(content, "the compiled circuit")
        self._layout = layout
        self._problem = problem
        self.layout: Record = json.loads(layout, object_hook=Record)

    def to_dict(self) -> dict[str, Any]:
        """The layout, as plain dicts and lists."""
        layout: dict[str, Any] = json.loads(self._layout)
        return layout

    def decode(self, results: Any, bit_order: BitOrder | None = None) -> Decoding:
        """A machine's counts or probabilities for this circuit, or their file, as points of its problem.

        >>> circuit = alqhd.Problem.open("ackley").compile(resolution=2, steps=1)
        >>> found = circuit.decode({"0110": 3, "1111": 1})
        >>> found.valid, found.best.x["x0"] > found.best.x["x1"]
        (0.75, True)
        """
        keywords, text = file_or_json("results", results)
        return Decoding(call({**keywords, "bit_order": bit_order}).decode(self._problem._input, text, self._layout))

    def _decoding(self) -> tuple[str, _native.Input]:
        return self._layout, self._problem._input

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "layout" or name not in self.layout:
            raise AttributeError(name)
        return self.layout[name]

    def _repr_html_(self) -> str:
        def grid(v: Any) -> str:
            if "grid" in v:
                return f"{v.grid[0]:.6g} to {v.grid[-1]:.6g}"
            return f"from {v.first:.6g} in steps of {v.spacing:.6g}"

        rows = ([v.name, v.qubits, grid(v)] for v in self.layout.variables)
        return html_table([["variable", "qubits", "grid"], *rows]) + super()._repr_html_()


def written(outcome: _native.Outcome, output: str | os.PathLike[str] | None) -> str | Path:
    """What a job wrote: its text, or the file that holds it."""
    return outcome.stream() if output is None or output == "-" else Path(output).absolute()
