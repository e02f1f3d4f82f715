"""A saved run on every variable, as NumPy evolves its wave from the round's file alone, against its circuit."""

import json

import numpy as np
import pytest
from qiskit_aer import AerSimulator

from support import alqhd, load_qasm2

PROBLEM = """minimize = "(1 - x)^2 + 3*(y - x^2)^2"
subject_to = ["x + y <= 0.9"]
[variables]
x = [0, 1]
y = [0.35, 1]
"""


def potential(saved, values):
    def hinge(excess, multiplier, rho):
        return np.maximum(0, multiplier + rho * excess) ** 2 / (2 * rho)

    x, y = values["x"], values["y"]
    ((name, multiplier),) = saved["multipliers"].items()
    limit = hinge(x + y - 0.9, multiplier, saved["rho"] * saved["weights"][name])
    bounds = [
        hinge(own["sign"] * (values[own["variable"]] - own["at"]), own["multiplier"], own["rho"])
        for own in saved["run"]["hinges"]
    ]
    return (1 - x) ** 2 + 3 * (y - x**2) ** 2 + limit + sum(bounds)


@pytest.mark.parametrize("number", [1, 4])
def test_the_circuit_is_the_run_and_its_trajectories_predict_it(tmp_path, number):
    (tmp_path / "p.toml").write_text(PROBLEM)
    flags = "--strategy whole --steps 4 --contraction 2 --resolution 128 --rounds 4 --out"
    alqhd("solve", tmp_path / "p.toml", flags, tmp_path / "s")
    path = tmp_path / f"s/round-{number}.json"
    saved = json.loads(path.read_text())
    run, values, wave, energy = saved["run"], {}, 1, 0
    for (name, own), shape in zip(run["registers"].items(), [(1, -1), (-1, 1)], strict=True):
        values[name] = (own["first"] + own["spacing"] * np.arange(2 ** own["bits"])).reshape(shape)
        wave = wave * np.exp(-(((values[name] - own["centre"]) / own["length"] / run["sigma"] / 2) ** 2))
        momenta = 2 * np.pi * np.fft.fftfreq(2 ** own["bits"], own["spacing"] / own["length"])
        energy = energy + momenta.reshape(shape) ** 2 / 2
    for step in range(run["steps"]):
        kinetic = run["first_kinetic"] * run["contraction"] ** (-2 * step / run["steps"])
        wave = wave * np.exp(-1j * run["eta"] / kinetic * potential(saved, values))
        wave = np.fft.ifft2(np.exp(-1j * kinetic * energy) * np.fft.fft2(wave))

    circuit = load_qasm2(alqhd("compile", tmp_path / "p.toml", "--part run --method parity --round", path))
    circuit.remove_final_measurements()
    circuit.save_statevector()
    state = np.asarray(AerSimulator().run(circuit).result().get_statevector()).reshape(wave.shape)
    assert abs(np.vdot(wave / np.linalg.norm(wave), state)) > 1 - 1e-5
    assert run["predicted"]["failed"] == 0  # The prediction holds only while the packet stays in its registers.
    for name, value in values.items():
        mean = np.sum(abs(state) ** 2 * value)
        deviation = np.sqrt(np.sum(abs(state) ** 2 * (value - mean) ** 2))
        assert abs(mean - run["predicted"]["mean"][name]) < 0.1 * deviation
        assert abs(deviation / run["predicted"]["std"][name] - 1) < 0.15
