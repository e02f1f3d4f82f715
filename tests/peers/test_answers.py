"""The interior-point method, its prices and its written cases, beside PGLib, PYPOWER and MATPOWER."""

import numpy as np
import pytest
from pypower.api import ppoption, runopf

import pglib
from support import FEATURES, alqhd, octave, read_case, report

TIGHT = {f"PDIPM_{name}TOL": 1e-8 for name in ("FEAS", "GRAD", "COMP", "COST")}


def test_pglibs_baselines_are_reached_with_no_help():
    cases = pglib.cases(300)
    assert len(cases) > 50
    for case in cases:
        found = report("solve --sampler none", case.path)
        assert found["classical"]["converged"] and found["converged"] and found["classical_help"]["moves"] == 0
        assert found["objective"] == pytest.approx(case.objective, rel=1e-4), case.path.name


@pytest.mark.parametrize(
    "name, solver",
    [("case5_pjm", "--sampler circuit"), ("case3_lmbd", "--strategy whole"), ("case30_ieee", "--sampler none")]
    + [(name, "--sampler none") for name in ("case118_ieee", "case39_epri__api", "case57_ieee__sad")],
)
def test_the_result_columns_are_pypowers(name, solver, tmp_path):
    (path,) = pglib.FOLDER.rglob(f"pglib_opf_{name}.m")
    prices = report("solve", path, solver, "--write-case", tmp_path / "solved.m")["prices"]
    ours, case = read_case(tmp_path / "solved.m"), read_case(path)
    # With fewer columns, PYPOWER takes a case for format version 1, and drops its angle limits.
    case["gen"] = np.pad(case["gen"], [(0, 0), (0, 21 - case["gen"].shape[1])])
    theirs = runopf(case, ppoption(VERBOSE=0, OUT_ALL=0, **TIGHT))
    assert theirs["success"]
    listed = np.array([[own["p"], own["q"]] for own in prices.values()])
    assert np.array_equal(listed, ours["bus"][:, 13:15])
    largest = abs(theirs["bus"][:, 13]).max()
    for table, columns in [
        ("bus", [13, 14]),
        ("bus", [15, 16]),
        ("gen", [21, 22, 23, 24]),
        ("branch", [17, 18, 19, 20]),
    ]:
        expected = theirs[table][:, columns]
        assert abs(ours[table][:, columns] - expected).max() < 1e-3 * max(largest, abs(expected).max()), (
            table,
            columns,
        )
    assert abs(ours["bus"][:, 7:9] - theirs["bus"][:, 7:9]).max() < 0.02


def test_matpowers_power_flow_moves_nothing_in_a_written_case(tmp_path):
    inputs = {
        "features": [FEATURES],
        "named": [pglib.FOLDER / "pglib_opf_case118_ieee.m"],
        "part": ["ACTIVSg2000 --buses 70 --boundary injections"],
        "net": [FEATURES.parent / "formats/pandapower.json"],
        "psse": [FEATURES.parent / "formats/windings-35.raw"],
    }
    for name, arguments in inputs.items():
        assert report("solve --sampler none", *arguments, "--write-case", tmp_path / f"{name}.m")["converged"]
    alqhd("subgraph", *inputs["part"], "-o", tmp_path / "unsolved.m")
    names = ", ".join(f"'{name}'" for name in inputs)
    printed = octave(
        f"""quiet = mpoption('verbose', 0, 'out.all', 0);
        for name = {{{names}}}
            before = loadcase(name{{1}}); after = runpf(before, quiet); assert(after.success);
            moves = [after.bus(:, 8:9) - before.bus(:, 8:9); after.branch(:, 14:15) - before.branch(:, 14:15)];
            printf('%g\\n', max(abs([moves(:); after.gen(:, 2) - before.gen(:, 2)])));
        end
        printf('%g\\n', abs(runopf('unsolved', quiet).f / loadcase('part').f - 1));""",
        tmp_path,
    )
    moves = [float(word) for word in printed.split()]
    assert len(moves) == len(inputs) + 1 and max(moves) < 1e-4
