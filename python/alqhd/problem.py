"""A power grid or an optimisation problem, and the jobs on it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _samplers, _statements
from ._calls import call, optional, warn
from .circuit import CompiledCircuit, written
from .errors import UsageError
from .results import Estimate, Hamiltonian, Shard, Solution, Verification

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .options import (
        CompileOptions,
        EstimateOptions,
        HamiltonianOptions,
        SolveOptions,
        SubgraphOptions,
        VerifyOptions,
    )


class Problem:
    """A power grid or an optimisation problem, as it was read. It can be pickled, and so sent to a cluster."""

    def __init__(
        self, name: str, content: bytes | _statements.Statement | None, defaults: Mapping[str, Any] | None = None
    ) -> None:
        """Use `open`, `parse`, or one of the `from_` methods."""
        self.name = name
        self._content = content
        self._defaults = dict(defaults or {})
        if content is None:
            self._input = _native.Input.open_problem(name)
        elif isinstance(content, _statements.Statement):
            self._input = _native.Input.build_problem(name, content)
        else:
            self._input = _native.Input.parse_problem(name, content)

    @staticmethod
    def open(path: str | os.PathLike[str]) -> Problem:
        """A file, or one of the examples `two-bus`, `ACTIVSg2000`, `ackley` and `rastrigin`."""
        problem = Problem(os.fspath(path), None)
        if problem._input.is_file:
            problem._content = Path(path).read_bytes()
        return problem._after_its_warnings()

    @staticmethod
    def parse(text: str | bytes, name: str = "problem") -> Problem:
        """The text of a case or of a problem file. Errors call it `name`.

        >>> well = alqhd.Problem.parse("minimize = '(x - 1)^2'\\n[variables]\\nx = [-3, 3]")
        >>> round(well.solve().x["x"], 6)
        1.0
        """
        if not isinstance(text, str | bytes):
            raise UsageError(f"expected the text of a problem, not a {type(text).__name__}")
        content = text.encode(errors="replace") if isinstance(text, str) else text
        return Problem(name, content)._after_its_warnings()

    @staticmethod
    def from_sympy(minimize: Any, variables: Mapping[Any, Sequence[float]], subject_to: Iterable[Any] = ()) -> Problem:
        """An expression, each symbol's bounds, and constraints such as `x <= y` or `sympy.Eq(x, y)`.

        A symbol made with `integer=True` takes only whole numbers.

        >>> import sympy
        >>> x, y = sympy.symbols("x y")
        >>> problem = alqhd.Problem.from_sympy(x + y, {x: (-2, 2), y: (-2, 2)}, [sympy.Eq(x**2 + y**2, 1)])
        >>> round(problem.solve(resolution=16).objective, 5)
        -1.41421
        """
        return Problem("sympy.toml", _statements.from_sympy(minimize, variables, subject_to))

    @staticmethod
    def from_qp(
        P: Any, q: Any, G: Any = None, h: Any = None, A: Any = None, b: Any = None, *, lb: Any, ub: Any
    ) -> Problem:
        """Minimises `x P x / 2 + q x` with `G x <= h`, `A x = b` and `lb <= x <= ub`, over `x0`, `x1`, ...

        >>> problem = alqhd.Problem.from_qp([[2, 0], [0, 2]], [0, 0], A=[[1, 1]], b=[1], lb=-1, ub=1)
        >>> round(problem.solve(resolution=16).x["x0"], 4)
        0.5
        """
        matrices = {"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub}
        return Problem("qp.toml", _statements.from_qp(matrices))

    @staticmethod
    def from_pypower(case: Mapping[str, Any]) -> Problem:
        """A case as PYPOWER holds it: a dict of `baseMVA`, `bus`, `gen`, `branch` and `gencost`.

        >>> from pypower.api import case9
        >>> alqhd.Problem.from_pypower(case9()).estimate(buses="all", line_limits=True).instances[0].variables
        24
        """
        return Problem.parse(_statements.from_pypower(case), "pypower.m")

    @staticmethod
    def from_pandapower(net: Any) -> Problem:
        """A pandapower net, as it stands now. Its buses keep their indices as their numbers.

        >>> import pandapower.networks
        >>> found = alqhd.Problem.from_pandapower(pandapower.networks.case9()).solve(sampler="none")
        >>> round(found.prices["4"].p, 1)
        25.1
        """
        pandapower = optional("pandapower", "pandapower")
        if not isinstance(net, pandapower.pandapowerNet):
            raise UsageError(f"expected a pandapower net, not a {type(net).__name__}")
        return Problem.parse(pandapower.to_json(net), "pandapower.json")

    @staticmethod
    def from_qiskit(operator: Any) -> Problem:
        """A `SparsePauliOp` of Z strings. Qubit k is the variable `b<k>`, which is 0 or 1.

        Its circuits default to the binary encoding at resolution 2, where they act on the same qubits.

        >>> from qiskit.quantum_info import SparsePauliOp
        >>> ising = SparsePauliOp(["ZZI", "IZZ"], [0.5, -2])
        >>> alqhd.Problem.from_qiskit(ising).hamiltonian().to_qiskit().equiv(ising)
        True
        """
        return Problem("pauli.toml", _statements.from_pauli_sum(operator), {"resolution": 2, "encoding": "binary"})

    @property
    def warnings(self) -> list[str]:
        """What the input holds that is not modelled."""
        return self._input.warnings

    @property
    def is_grid(self) -> bool:
        """Whether it is a power grid, and so has buses."""
        return self._input.is_grid

    def _after_its_warnings(self) -> Problem:
        for text in self.warnings:
            warn(text)
        return self

    def _call(self, options: Mapping[str, Any]) -> _native.Call:
        return call({**self._defaults, **options})

    def estimate(self, from_shards: Iterable[Shard] = (), **options: Unpack[EstimateOptions]) -> Estimate:
        """Counts the circuits that `compile` would write.

        >>> cost = alqhd.Problem.open("two-bus").estimate(method=["ladder", "parity"], line_limits=True)
        >>> cost.instances[0].two_qubit.total > 10 * cost.instances[1].two_qubit.total
        True
        """
        return Estimate(self._call(options).estimate(self._input, [shard.to_json() for shard in from_shards]))

    def shard(self, shard: int, shards: int, **options: Unpack[EstimateOptions]) -> Shard:
        """One share of an exact T count, for `estimate(from_shards=...)` to add up. `sweep` does both.

        >>> problem = alqhd.Problem.open("ackley")
        >>> merged = problem.estimate([problem.shard(k, 2, method="parity") for k in range(2)], method="parity")
        >>> merged.instances == problem.estimate(method="parity", exact=True).instances
        True
        """
        return Shard(self._call({**options, "shard": shard, "shards": shards}).shard(self._input))

    def compile(self, **options: Unpack[CompileOptions]) -> CompiledCircuit:
        """A QHD circuit. With `output=` it streams to that file, with its layout beside it.

        >>> circuit = alqhd.Problem.open("ackley").compile(resolution=3, steps=2)
        >>> circuit.to_qiskit().num_qubits, circuit.layout["variables"][0]["name"]
        (6, 'x0')
        """
        outcome = self._call(options).compile(self._input)
        return CompiledCircuit(written(outcome, options.get("output")), outcome.json(), self)

    def hamiltonian(self, **options: Unpack[HamiltonianOptions]) -> Hamiltonian:
        """F's Pauli-Z strings, or with `symbolic=True` F itself."""
        return Hamiltonian(self._call(options).hamiltonian(self._input))

    def subgraph(self, **options: Unpack[SubgraphOptions]) -> Problem:
        """The part of a power grid that the options choose. With `output=` it is also written, as a MATPOWER case.

        >>> part = alqhd.Problem.open("ACTIVSg2000").subgraph(buses=12, boundary="injections")
        >>> len(part.solve(sampler="none").prices)
        12
        """
        case = written(self._call(options).subgraph(self._input), options.get("output"))
        return Problem.open(case) if isinstance(case, Path) else Problem.parse(case, "subgraph.m")

    def verify(self, **options: Unpack[VerifyOptions]) -> Verification:
        """Simulates a fresh circuit, or the file `circuit=`, against the mathematics. A failure raises nothing.

        >>> alqhd.Problem.open("ackley").verify(method="lookup").passed
        True
        """
        return Verification(self._call(options).verify(self._input))

    def solve(self, **options: Unpack[SolveOptions]) -> Solution:
        """Minimises it by AL-QHD. A solve that does not converge raises nothing: see `converged`.

        The sampler may be any Qiskit back end or `SamplerV2`, or a `function(circuits, shots)` that takes a list of
        `alqhd.Circuit` and gives a counts dict for each. A back end with a coupling graph is the default `device`.

        >>> found = alqhd.Problem.open("two-bus").solve(sampler="circuit")
        >>> round(found.objective, 2), found.cost.circuits < 300
        (123.06, True)
        """
        keywords: dict[str, Any] = dict(options)
        is_named = isinstance(keywords.get("sampler"), str | None)
        function = None if is_named else _samplers.for_a_solve(keywords.pop("sampler"))
        if not is_named and keywords.get("device") is None:
            keywords["device"] = _samplers.device_of(options["sampler"], keywords)
        return Solution(call(keywords).solve(self._input, function))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Problem, (self.name, self._content, self._defaults)

    def __repr__(self) -> str:
        return f"<Problem {self.name}>"
