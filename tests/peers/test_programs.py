"""LP and MPS files, beside HiGHS's reading of them."""

import json
import subprocess
import sys

import numpy as np
import pytest

from support import report

# HiGHS writes seeded programs in both formats, reads each file again, and prints what it read. It runs in a process of
# its own, since other peers bring their own copies of its library.
HIGHS = """
import json, sys, highspy, numpy as np
from scipy.sparse import csc_matrix, tril
found = {}
for seed in range(12):
    random, h = np.random.default_rng(seed), highspy.Highs()
    h.silent()
    count = 5
    for k in range(count):
        lower, upper = [(0, 6), (-3, 4), (-np.inf, 2), (-np.inf, np.inf), (0, np.inf), (0, 1)][(seed + k) % 6]
        h.addCol(round(random.normal(), 3), lower, upper, 0, [], [])
        h.addRow(-7, 8, 1, [k], [1])
        if seed % 2 and k % 2:
            h.changeColIntegrality(k, highspy.HighsVarType.kInteger)
    for lower, upper in [(-np.inf, 3), (-2, np.inf), (0.5, 0.5)]:
        h.addRow(lower, upper, count, range(count), random.normal(size=count).round(3))
    h.changeObjectiveOffset(1.5)
    if seed % 2:
        h.changeObjectiveSense(highspy.ObjSense.kMaximize)
    else:
        root = random.normal(size=(count, count)).round(1)
        half = csc_matrix(tril(root @ root.T + np.eye(count)))
        h.passHessian(count, half.nnz, highspy.HessianFormat.kTriangular, half.indptr, half.indices, half.data)
    for extension in ("lp", "mps"):
        path = f"{sys.argv[1]}/{seed}.{extension}"
        h.writeModel(path)
        again = highspy.Highs()
        again.silent()
        again.readModel(path)
        again.run()
        if again.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            point = dict(zip(again.getLp().col_names_, again.getSolution().col_value))
            found[path] = [again.getObjectiveValue(), point]
print(json.dumps(found))
"""


def test_the_optimum_of_each_file_is_that_of_highs(tmp_path):
    found = json.loads(subprocess.check_output([sys.executable, "-c", HIGHS, tmp_path]))
    assert len(found) >= 20
    for path, (objective, point) in found.items():
        ours = report("solve --sampler none --baseline interior-point,de --starts 2", path)
        assert ours["converged"] and ours["objective"] == pytest.approx(objective, abs=1e-4), path
        assert np.allclose([ours["x"][name] for name in point], list(point.values()), atol=1e-3), path
