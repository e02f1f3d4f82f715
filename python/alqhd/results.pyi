from collections.abc import Iterable
from typing import Any, type_check_only

from . import _native

class Record(dict[str, Any]):
    def __getattr__(self, name: str) -> Any: ...

def html_table(rows: Iterable[Iterable[object]]) -> str: ...

@type_check_only
class Split(Record):
    potential: int
    kinetic: int
    preparation: int
    total: int

@type_check_only
class Machine(Record):
    qubits: int
    seconds: float
    code_distance: int

@type_check_only
class CircuitCost(Record):
    buses: int
    variables: int
    method: str
    resolution: int
    rho: float
    accuracy: float
    steps: int
    trotter_bound: float | None
    qubits: int
    ancillas: int
    slack_qubits: int
    z_strings: int
    two_qubit: Split
    single_qubit: Split
    rotations: Split
    t: Split
    clifford: Split
    and_: Split
    synthesis: str
    t_worst: int
    t_with_setup: int
    t_by_synthesis: Record
    rotation_depth: int | None
    toffoli_depth: int | None
    logical_counts: Record
    epsilon: float
    t_per_rotation: float
    phase_rounding: float
    dropped: float
    fidelity: float
    physical: Machine
    architectures: list[Record]

@type_check_only
class Cost(Record):
    circuits: int
    shots: int
    steps: int
    two_qubit: int
    t: int
    classical_evaluations: int

@type_check_only
class Largest(Record):
    qubits: int
    two_qubit: int
    t: int

@type_check_only
class Rotation(Record):
    angle: float
    gates: str
    t_count: int
    error: float
    expected_t: float
    worst_t: int
    mixture: list[Record]

@type_check_only
class LetterCounts(Record):
    t: float
    h: float
    s: float

class Result:
    schema: int
    warnings: list[str]
    request: Record
    def __init__(self, outcome: _native.Outcome) -> None: ...
    def to_json(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...
    def to_csv(self) -> str: ...
    def to_text(self, verbose: bool = False) -> str: ...
    def __getattr__(self, name: str) -> Any: ...

class Drawing(str): ...

class Estimate(Result):
    instances: list[CircuitCost]
    fits: list[Record]
    crossings: list[Record]
    cheapest: list[Record]
    by_error_rate: list[Record]
    lane_frontier: list[Record]
    assumptions: list[str]

class Shard(Result):
    shard: int
    shards: int

class Verification(Result):
    passed: bool
    infidelity: float
    leakage: float
    tolerance: float

class Solution(Result):
    x: dict[str, float]
    objective: float
    violation: float
    converged: bool
    sense: str
    stopped: str
    classical_help: Record
    newton: Record
    alm_iterations: int
    rho: float
    strategy: str
    sampler: str
    runs: list[Record]
    failed_shots: int
    rejected_runs: int
    unvouched_rounds: list[int]
    accuracy: float
    classical_seconds: float
    cost: Cost
    largest: Largest
    physical: Machine
    control: Record
    noise: Record
    pending: list[Record]
    dispatch: Record
    prices: dict[str, Record]
    shadow_prices: list[Record]
    classical: Record
    baselines: list[Record]

class Decoding(Result):
    valid: float
    samples: list[Record]
    best: Record

class Counts(Result):
    qubits: int
    gates: dict[str, int]
    two_qubit: int
    single_qubit: int
    rotations: int
    t: int
    t_worst: int
    depth: int
    t_depth: int
    conditions: str
    optimised: Record
    physical: Machine
    architectures: list[Record]

class Synthesis(Result):
    rotations: list[Rotation]
    mean: LetterCounts
    std: LetterCounts

class Reproduction(Result):
    comparisons: list[Record]

class Simulation(Result):
    qubits: int
    shots: int
    counts: dict[str, int]
    samples: list[Record]
    @property
    def statevector(self) -> Any: ...

class Hamiltonian(Result):
    qubits: int
    constant: float
    terms: list[Any]
    def to_qiskit(self, constant: bool = True) -> Any: ...
