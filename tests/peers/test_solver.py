"""`solve` against PYPOWER's optimal power flow, SciPy's optimum, and known optima."""

import json

import numpy as np
import pytest
from pypower.api import ppoption, runopf
from scipy.optimize import minimize_scalar
from support import ROOT, as_toml, read_case, report

PROBLEMS = {
    problem["name"]: problem for problem in json.loads((ROOT / "tests/data/standard_problems.json").read_text())
}


@pytest.mark.parametrize(("line", "flags"), [("0.04\t0.3\t0.02\t150", ""), ("0.002\t0.02\t0.02\t150", "--line-limits")])
def test_a_two_bus_dispatch_equals_pypowers(tmp_path, line, flags):
    path = tmp_path / "case.m"
    path.write_text((ROOT / "data/two_bus.m").read_text().replace("0.04\t0.3\t0.02\t150", line))
    case = read_case(path)
    # PYPOWER ignores the cost of an only generator, so its copy gets an idle second one.
    case["gen"], case["gencost"] = np.pad(case["gen"], ((0, 1), (0, 11))), np.pad(case["gencost"], ((0, 1), (0, 0)))
    case["gen"][1, [0, 5, 6, 7]], case["gencost"][1, [0, 3]] = 1, [2, 3]
    expected, found = runopf(case, ppoption(VERBOSE=0, OUT_ALL=0)), report("solve", path, flags)
    assert expected["success"] and found["converged"] and found["dispatch"]["mismatch_pu"] < 1e-7
    assert found["objective"] == pytest.approx(expected["f"], rel=1e-5)
    (unit,) = found["dispatch"]["generators"]
    assert [unit["p_mw"], unit["q_mvar"]] == pytest.approx(expected["gen"][0, 1:3], abs=0.05)


def test_rastrigin_reaches_scipys_optimum():
    least = minimize_scalar(lambda t: 10 + 9 * t**2 - 10 * np.cos(6 * np.pi * t), (0.6, 0.66, 0.7)).fun
    found = report("solve rastrigin")
    assert found["converged"] and found["violation"] == 0 and abs(found["objective"] - 2 * least) < 1e-9


@pytest.mark.parametrize(
    ("name", "scale"), [("g06", 1), ("g11", 1e6), ("g24", 1e-6), ("hs35", 1e6), ("griewank", 1e-6)]
)
def test_standard_problems_are_solved_at_any_scale(tmp_path, name, scale):
    (tmp_path / "p.toml").write_text(as_toml(PROBLEMS[name], scale))
    found = report("solve", tmp_path / "p.toml")
    assert abs(found["objective"] / scale - PROBLEMS[name]["optimum"]) < 1e-4 and found["violation"] < 1e-6
