"""The keywords of each job, for type checkers and editors. `alqhd COMMAND --help` explains each."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Protocol, TypedDict

Path = str | PathLike[str]
Buses = int | Literal["all"]
Method = Literal["ladder", "parity", "lookup", "arithmetic", "pure-arithmetic"]
Target = Literal["cx-rz", "ionq-ms", "ionq-zz", "clifford-t", "cz", "iqm", "quantinuum"]
Synthesis = Literal["diagonal", "mixed", "fallback", "mixed-fallback"]
BitOrder = Literal["qubit-0-last", "qubit-0-first"]
Language = Literal["qasm2", "qasm3", "ionq-json"]
Architecture = Literal["surface", "active-volume", "qldpc", "neutral-atom"]
Baseline = Literal["lbfgsb", "slsqp", "differential-evolution", "basin-hopping", "interior-point"]
SamplerFunction = Callable[[list[Any], int], Any]


class QiskitSampler(Protocol):
    def run(self, pubs: Any, *, shots: int | None = None) -> Any: ...


class Device(Protocol):
    """An `alqhd.Device`."""

    def profile(self) -> str: ...


class DeviceOptions(TypedDict, total=False):
    device: Path | Device
    """A built-in name, `line:N`, `grid:RxC`, a profile's file, or a `Device`."""


class JobOptions(TypedDict, total=False):
    seed: int
    threads: int
    progress: Callable[[str, float], object]
    """Called with a task's name, and the share of it that is done."""


class ModelOptions(JobOptions, total=False):
    buses: Buses | Sequence[Buses]
    seed_bus: int
    bus_order: Path
    all_generators: bool
    boundary: Literal["drop", "injections"]
    line_limits: bool
    angle_limits: bool
    generator_limits: bool
    angle_range: float
    rho: float | Sequence[float]
    """Only `estimate` takes a list."""
    round: Path
    level: int
    resolution: int | Sequence[int]
    resolution_of: Mapping[str, int]
    margin: float
    encoding: Literal["one-hot", "binary"]
    drop: float


class LongOptions(ModelOptions, total=False):
    force: bool


class EvolutionOptions(LongOptions, total=False):
    part: Literal["potential", "kinetic", "step", "run"]
    tau: float
    steps: int
    schedule: Literal["qhd-c", "ramp"]
    time: float
    offset: float
    scale: float
    order: Literal[1, 2]
    trotter_error: float
    kinetic: Literal["difference", "spectral"]
    start: Literal["usual", "gaussian"]
    centre: float | Mapping[str, float]
    """A share of every variable's grid, or the values of some variables. `width` is given in the same way."""
    width: float | Mapping[str, float]
    accuracy: float | Sequence[float]
    """Only `estimate` takes a list."""
    synthesis: Synthesis
    target: Target
    compile_for: Architecture
    lanes: int


class CorrectionOptions(DeviceOptions, total=False):
    physical: bool
    hardware: Path
    architecture: Architecture
    reaction_time: float
    error_budget: float
    factory: Literal["distillation", "cultivation"]
    ccz: bool
    fewest_qubits: bool


class MachineOptions(CorrectionOptions, total=False):
    noise: Path | Device


class ServiceOptions(TypedDict, total=False):
    backend: str
    noise_model: str
    debiasing: bool


class OutputOptions(ServiceOptions, DeviceOptions, total=False):
    format: Language
    shots: int
    output: Path


class EstimateOptions(EvolutionOptions, MachineOptions, total=False):
    method: Method | Sequence[Method]
    samples: int
    exact: bool
    bound: bool
    storage: Literal["surface", "yoked"]
    active_qubits: int
    out: Path
    zoom: int
    rounds: int
    shots: int


class CompileOptions(EvolutionOptions, OutputOptions, total=False):
    method: Method


class HamiltonianOptions(LongOptions, total=False):
    symbolic: bool
    format: Literal["table", "json", "csv"]
    output: Path


class SubgraphOptions(ModelOptions, total=False):
    output: Path


class VerifyOptions(EvolutionOptions, DeviceOptions, total=False):
    circuit: Path
    method: Method
    tolerance: float


class SolveOptions(LongOptions, MachineOptions, ServiceOptions, total=False):
    strategy: Literal["blocks", "whole"]
    contraction: float
    lanes: int
    sampler: Literal["grid", "circuit", "semiclassical", "uniform", "files", "none"] | SamplerFunction | QiskitSampler
    circuit_format: Language
    bit_order: BitOrder
    shots: int
    max_circuits: int
    method: Method
    target: Target
    accuracy: float
    synthesis: Synthesis
    control: bool
    zoom: int
    steps: int
    time: float
    schedule: Literal["qhd-c", "ramp", "nesterov", "exponential"]
    rounds: int
    tolerance: float
    no_limits: bool
    published: bool
    polish: bool
    baseline: Baseline | Sequence[Baseline]
    starts: int
    write_case: Path
    out: Path


class CircuitOptions(JobOptions, total=False):
    param: Mapping[str, float | str]
    """The value of each `input` of an OpenQASM 3 circuit."""


class DrawOptions(CircuitOptions, total=False):
    format: Literal["text", "svg"]
    output: Path


class OptimiserOptions(CircuitOptions, total=False):
    no_optimise: bool
    from_zero: bool


class CountOptions(OptimiserOptions, CorrectionOptions, total=False):
    optimise: bool
    accuracy: float
    synthesis: Synthesis
    exact: bool
    out: Path


class TranspileOptions(OptimiserOptions, OutputOptions, total=False):
    accuracy: float
    synthesis: Synthesis
    target: Target
    force: bool


class RoutedOptions(JobOptions, DeviceOptions, total=False):
    circuit: Path
    tolerance: float


class SimulateOptions(CircuitOptions, DeviceOptions, total=False):
    shots: int
    layout: Path
    statevector: Path | bool
    """True keeps the state in the result, and a path writes it as `.npy`."""
    noise: Path | Device
    precision: Literal["single", "double"]
    engine: Literal["auto", "dense", "sparse"]


class DecodeOptions(ModelOptions, total=False):
    job: Path
    bit_order: BitOrder


class SynthesiseOptions(JobOptions, total=False):
    sample: int
    synthesis: Synthesis


class ReproduceOptions(JobOptions, total=False):
    case: Path
    out: Path
