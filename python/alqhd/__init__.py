"""Circuits and resource estimates for Quantum Hamiltonian Descent on AC optimal power flow.

A job's keywords are its command's flags, with `_` for `-`. Its result has the JSON report's keys as
attributes.

>>> problem = alqhd.Problem.open("ackley")
>>> problem.estimate(method="parity", resolution=4).instances[0].qubits
8
"""

from ._native import VERSION as __version__
from .circuit import Circuit, CompiledCircuit
from .device import Device
from .errors import AlqhdWarning, Error, InputError, UsageError
from .jobs import decode, reproduce, synthesise
from .problem import Problem
from .results import (
    Counts,
    Decoding,
    Estimate,
    Hamiltonian,
    Record,
    Reproduction,
    Result,
    Shard,
    Simulation,
    Solution,
    Synthesis,
    Verification,
)
from .sweeps import sweep

__all__ = [
    "AlqhdWarning",
    "Circuit",
    "CompiledCircuit",
    "Counts",
    "Decoding",
    "Device",
    "Error",
    "Estimate",
    "Hamiltonian",
    "InputError",
    "Problem",
    "Record",
    "Reproduction",
    "Result",
    "Shard",
    "Simulation",
    "Solution",
    "Synthesis",
    "UsageError",
    "Verification",
    "__version__",
    "decode",
    "reproduce",
    "sweep",
    "synthesise",
]
