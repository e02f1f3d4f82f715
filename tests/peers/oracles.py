"""Three architectures beside other people's estimators, each of which keeps its own constants.

Every function yields, for seeded workloads, a description and the ratios of our figures to the estimator's.
"""

import math
import os
import re
import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

os.environ["QDK_PYTHON_TELEMETRY"] = "none"

import cudaq.logical as cql
import numpy as np
from cudaq.logical.architectures import pinnacle
from psiqdk import workbench
from psiqdk.workbench.qre import resource_estimator
from qdk import qre
from qdk.estimator import LogicalCounts
from qdk.qre import instruction_ids, models
from qdk.qre.application import QSharpApplication

from support import alqhd, report

Gate = tuple[str, list[int]]
Ratios = Iterator[tuple[str, dict[str, float]]]

SCRATCH = tempfile.TemporaryDirectory()
ARITIES = {"h": 1, "s": 1, "t": 1, "x": 1, "rz(0.37)": 1, "cx": 2, "cz": 2, "ccx": 3}


def random_gates(random: Any, qubits: int, count: int, names: list[str]) -> list[Gate]:
    """Each workload has its own mixture of the gates."""
    drawn = random.choice(names, count, p=random.dirichlet(np.full(len(names), 2.0)))
    return [(str(name), random.permutation(qubits)[: ARITIES[name]].tolist()) for name in drawn]


def counted(qubits: int, gates: list[Gate], *flags: object) -> Any:
    lines = [f"{name} {','.join(f'q[{own}]' for own in operands)};" for name, operands in gates]
    path = Path(SCRATCH.name) / "circuit.qasm"
    path.write_text("\n".join(['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{qubits}];", *lines]))
    return report("count --no-optimise", path, *flags)


def compiled_gates(flags: str) -> list[Gate]:
    """Our own circuit. An AND and its uncomputation are both written as `ccx`, and take turns on their target."""
    gates, held = [], set[int]()
    for name, operands in re.findall(r"^(\S+) (q\[.*);$", alqhd("compile", flags), re.MULTILINE):
        qubits = [int(own) for own in re.findall(r"\d+", operands)]
        if name == "ccx":
            name = "relbow" if qubits[2] in held else "lelbow"
            held ^= {qubits[2]}
        gates.append((name, qubits))
    return [gate for gate in gates if gate[0] not in ("qreg", "measure")]


def workbench_volume(qubits: int, gates: list[Gate], epsilon: float) -> float:
    """Consecutive CNOTs on one control are given as one gate with many targets."""
    machine = workbench.QPU(num_qubits=qubits, filters=[">>witness>>"])
    register = workbench.Qubits(qubits, "q", machine)

    def mask(operands: list[int]) -> int:
        return sum(1 << own for own in operands)

    acting = [gate for gate in gates if gate[0] != "x"]
    for control, run in groupby(acting, key=lambda gate: gate[1][0] if gate[0] == "cx" else None):
        if control is not None:
            machine.x(mask(list({operands[1] for _, operands in run})), 1 << control)
            continue
        for name, (*controls, target) in run:
            if name.startswith("rz"):
                register[target].rz(math.degrees(float(name[3:-1])), error_param=epsilon)
            else:
                method = {"h": "had", "sdg": "s_inv", "tdg": "t_inv", "cz": "z", "ccx": "x"}.get(name, name)
                getattr(machine, method)(1 << target, mask(controls))
    return float(resource_estimator(machine).resources()["active_volume"])


def active_volume(count: int) -> Ratios:
    """Every fifth workload is one of our lookups or arithmetic circuits, and the others are random circuits."""
    random = np.random.default_rng(1)
    for number in range(count):
        if number % 5 == 0:
            method = random.choice(["lookup --resolution 3", "arithmetic --encoding binary --resolution 2048"])
            flags = f"two-bus --steps 1 --compile-for surface --method {method} --time {random.uniform():.2g}"
            (found,) = report("estimate --architecture active-volume", flags)["instances"]
            gates = compiled_gates(flags)
        else:
            qubits = int(random.integers(3, 30))
            gates = random_gates(random, qubits, 300, list(ARITIES))
            flags = f"--accuracy {10 ** random.uniform(-10, -6):.1e}"
            found = counted(qubits, gates, "--architecture active-volume", flags)
        theirs = workbench_volume(found["qubits"], gates, found["epsilon"])
        yield flags, {"active volume": found["physical"]["active_volume"] / theirs}


@cache
def pinnacle_device(blocks: int, distance: int, error_rate: float) -> Any:
    """One processing unit and one magic engine, with code cycles of a microsecond and Cliffords in software."""
    engine = pinnacle.magic_engine(p_phys=error_rate, target_output_infidelity=1e-9)
    code = getattr(pinnacle, {4: "gb30", 6: "gb62", 10: "gb126", 16: "gb254", 24: "gb510"}[distance])
    block = pinnacle.processing_block(code)
    builder = cql.devices.DeviceBuilder("Pinnacle")
    logical, physical = builder.logical, builder.physical
    unit = builder.qec.bind(logical.add_compute(capacity=blocks * block.logical_capacity), architecture=code)
    factory = logical.add_factory(produces=cql.standard.T_STATE, via=engine.producer)
    actions = cql.architecture.physical_actions
    for name, region, size in [("unit", unit, blocks), ("scratch", unit.auxiliary_regions[0], 1)]:
        qubits = physical.add_qubits(
            size * block.physical_qubits,
            name=name,
            native_actions=(actions.H, actions.CX, actions.RESET),
            capabilities=(cql.architecture.NATIVE_PAULI_PRODUCT_ROTATION,),
        )
        physical.bind(region, to=qubits)
    engine_qubits = physical.add_qubits(engine.physical_qubits, name="engine")
    physical.bind(builder.qec.bind(factory, encoding=cql.codes.BareQubit), to=engine_qubits)
    timing = {"cycle_ns": 1000.0, "surface_cycle_ns": 1000.0}
    physical.set_operating_point(timing=timing, calibration={"physical_error": error_rate})
    return builder.build()


def pinnacle_schedule(qubits: int, gates: list[Gate], distance: int, error_rate: float) -> Any:
    @cql.program  # type: ignore[untyped-decorator]
    def circuit() -> None:
        register = cql.allocate(qubits, state=cql.types.zero)
        for name, operands in gates:
            if len(operands) == 1:
                register[operands[0]] = getattr(cql, name)(register[operands[0]])
            else:
                register[operands[0]], register[operands[1]] = getattr(cql, name)(*(register[own] for own in operands))
        for own in range(qubits):
            cql.discard(register[own])

    capacity = {4: 8, 6: 10, 10: 12, 16: 14, 24: 16}[distance]
    device = pinnacle_device(math.ceil(qubits / capacity), distance, error_rate)
    build = cql.compiler.to_pbc(cql.compiler.synthesize(circuit, gate_set=cql.compiler.gate_sets.clifford_t))
    build = cql.compiler.place(build, device=device)
    for pipeline in (cql.compiler.pipelines.qec(), cql.compiler.pipelines.physical()):
        build = cql.compile(build, pipeline=pipeline, device=device)
    return cql.estimate(build, tier=cql.estimate.Tier.SCHEDULE, p_phys=error_rate, failure_budget=0.1)  # type: ignore[operator]


def qldpc(count: int) -> Ratios:
    """It compiles and schedules each circuit. It has no law for a block's errors, so we choose the code's distance."""
    random = np.random.default_rng(2)
    profile = Path(SCRATCH.name) / "hardware.toml"
    for _ in range(count):
        qubits, error_rate = int(random.integers(8, 30)), float(random.choice([1e-3, 1e-4]))
        # Its scheduler gives a Pauli product that comes twice up to several turns of the engine, so the Cliffords
        # between these T gates make each one a new product.
        gates = random_gates(random, qubits, 30, ["h", "s", "cx"])
        for _ in range(random.integers(20, 50)):
            a, b = random.permutation(qubits)[:2].tolist()
            gates += [("h", [a]), ("s", [b]), ("h", [b]), ("cx", [a, b]), ("t", [b])]
        errors = [f"{kind}_error = {error_rate}" for kind in ("one_qubit", "two_qubit", "measurement", "t")]
        times = ["one_qubit_seconds = 5e-8", "two_qubit_seconds = 5e-8", "measurement_seconds = 4e-7"]
        profile.write_text("\n".join(errors + times))
        flags = f"--architecture qldpc --error-budget {10 ** random.uniform(-5.5, -2):.1e}"
        ours = counted(qubits, gates, flags, "--hardware", profile)["physical"]
        theirs = pinnacle_schedule(qubits, gates, ours["code_distance"], error_rate)
        # Its schedule stops the engine for two code cycles to hand each state over. The paper's engine runs on.
        handing_over = 2000.0 * sum(name == "t" for name, _ in gates)
        ratios = {
            "qubits": ours["qubits"] / theirs.physical_qubits,
            "time without its hand-overs": 1e9 * ours["seconds"] / (theirs.makespan_ns - handing_over),
            "time": 1e9 * ours["seconds"] / theirs.makespan_ns,
        }
        yield f"{qubits} qubits at {error_rate}, {flags}, distance {ours['code_distance']}", ratios


def neutral_atom(count: int) -> Ratios:
    """Its atoms use lattice surgery, so only its figures of one patch and of the states are our model's."""
    random = np.random.default_rng(3)
    code = models.SurfaceCodeLowMove.q()
    t_states = code * models.GSJ24Factory.q()
    supplies = t_states * models.GSJ24CCXFactory.q(source=t_states)
    for _ in range(count):
        buses, steps, budget = random.choice([2, 3, 5, 8, 13]), random.integers(1, 4), 10 ** random.uniform(-2.5, -1)
        flags = f"--buses {buses} --steps {steps} --resolution {random.integers(3, 5)} --error-budget {budget:.1e}"
        (found,) = report("estimate --method lookup --samples 20 --architecture neutral-atom", flags)["instances"]
        ours, counts = found["physical"], found["logical_counts"]
        traces = qre.PSSPC.q(num_ts_per_rotation=ours["t_per_rotation"], ccx_magic_states=True) * qre.LatticeSurgery.q()
        table = qre.estimate(
            QSharpApplication(LogicalCounts(counts)), models.NeutralAtom(), supplies, traces, max_error=budget
        )
        theirs = min(table, key=lambda entry: entry.runtime)
        patches = models.SurfaceCodeLowMove.q(distance=ours["code_distance"]).enumerate(models.NeutralAtom().context())
        (states,) = [own["count"] for own in ours["uncharged"] if own["what"].startswith("magic states")]
        ratios = {
            "atoms of a patch": (ours["qubits"] - ours["factory_qubits"])
            / next(patches)[instruction_ids.LATTICE_SURGERY].space(counts["numQubits"]),
            "magic states": states / sum(own.states for own in theirs.factories.values()),
            "qubits": ours["qubits"] / theirs.qubits,
            "time": 1e9 * ours["seconds"] / theirs.runtime,
        }
        yield flags, ratios
