"""The true error of a Clifford+T word, in high precision."""

from collections.abc import Iterable

import mpmath

EIGHTHS = {"t": 1, "s": 2, "z": 4, "sdg": 6, "tdg": 7}


def distance(gates: Iterable[str], angle: float) -> float:
    """From Rz(angle), in the operator norm minimised over global phase. The gates are in time order."""
    with mpmath.workdps(80 + int(mpmath.log10(abs(angle) + 1))):
        a, b, c, d = (mpmath.mpc(entry) for entry in (1, 0, 0, 1))
        half, phases = mpmath.sqrt(0.5), {name: mpmath.expjpi(mpmath.mpf(k) / 4) for name, k in EIGHTHS.items()}
        for gate in map(str.lower, gates):
            if gate == "h":
                a, b, c, d = half * (a + c), half * (b + d), half * (a - c), half * (b - d)
            elif gate == "x":
                a, b, c, d = c, d, a, b
            elif gate == "y":
                a, b, c, d = -c, -d, a, b
            else:
                c, d = phases[gate] * c, phases[gate] * d
        turn = mpmath.expj(mpmath.mpf(angle) / 2)
        return float(mpmath.sqrt(abs(2 - abs(turn * a + d / turn))))
