"""Each architecture agrees with its oracle within 5% on 50 seeded workloads, wherever their models are the same."""

import pytest

import oracles


@pytest.mark.parametrize(
    ("oracle", "shared_figures"),
    [
        (oracles.active_volume, ["active volume"]),
        (oracles.qldpc, ["qubits", "time without its hand-overs"]),
        (oracles.neutral_atom, ["atoms of a patch", "magic states"]),
    ],
)
def test_the_shared_figures_agree(oracle, shared_figures):
    for workload, ratios in oracle(50):
        assert all(abs(ratios[figure] - 1) < 0.05 for figure in shared_figures), (workload, ratios)
