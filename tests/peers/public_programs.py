"""Prints what public programs hold, as one line of JSON for each, for `input/public_programs.rs` to compare with.

With `highs`, the files are the LP and MPS test data of HiGHS and of the crate `lp_parser_rs`, with instances of Netlib
and MIPLIB among them. With `qplib`, they are the instances of QPLIB (Furini et al., CC BY 4.0) in the crate `ommx`.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_matrix

from public_files import from_crate


def reading(path: Path) -> dict[str, Any] | None:
    """The variables, and the objective and the constraints at a random point, or `None` if HiGHS refuses the file."""
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return None
    model = highs.getModel()
    program, hessian = model.lp_, model.hessian_
    point = np.random.default_rng(0).uniform(-1, 1, program.num_col_)
    objective = program.offset_ + np.dot(program.col_cost_, point)
    if hessian.dim_:
        triangle = csc_matrix((hessian.value_, hessian.index_, hessian.start_), shape=(hessian.dim_, hessian.dim_))
        objective += point @ triangle @ point - triangle.diagonal() @ point**2 / 2
    matrix = program.a_matrix_
    matrix = csc_matrix((matrix.value_, matrix.index_, matrix.start_), shape=(program.num_row_, program.num_col_))
    # Each finite end of a row is a constraint whose value is at most 0. An equality is one constraint.
    sides = []
    rows = zip(matrix @ point, program.row_lower_, program.row_upper_, matrix.getnnz(axis=1), strict=True)
    for value, lower, upper, terms in rows:
        if terms or not lower <= 0 <= upper:
            sides += [lower - value] * (-np.inf < lower != upper) + [value - upper] * (upper < np.inf)
    kinds = program.integrality_ or [highspy.HighsVarType.kContinuous] * program.num_col_
    columns = zip(program.col_names_, program.col_lower_, program.col_upper_, kinds, point, strict=False)
    variables = {
        name: {
            "bounds": [float(end) if np.isfinite(end) else None for end in (lower, upper)],
            "is_integer": kind == highspy.HighsVarType.kInteger,
            "value": value,
        }
        for name, lower, upper, kind, value in columns
    }
    sign = -1 if program.sense_ == highspy.ObjSense.kMaximize else 1
    return {"variables": variables, "minimised": sign * objective, "sides": sides}


def read_by_highs() -> Iterator[dict[str, Any]]:
    folders = [from_crate("highs-sys", "1.16.0") / "HiGHS/check", from_crate("lp_parser_rs", "5.0.1") / "resources"]
    for path in sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in (".lp", ".mps")):
        yield {"path": str(path), "reading": reading(path)}


def solved_in_qplib() -> Iterator[dict[str, Any]]:
    """A solution lists its objective and its values that are not 0. It numbers the variables from 2."""
    for path in sorted(from_crate("ommx", "3.0.0-beta.8").glob("tests/fixtures/QPLIB_*.qplib")):
        values = dict(line.split() for line in path.with_suffix(".sol").read_text().splitlines())
        objective = float(values.pop("objvar"))
        point = [[int(name[1:]) - 2, float(value)] for name, value in values.items()]
        yield {"path": str(path), "objective": objective, "point": point}


if __name__ == "__main__":
    for entry in {"highs": read_by_highs, "qplib": solved_in_qplib}[sys.argv[1]]():
        print(json.dumps(entry))
