"""Our machines over those of `qdk.qre`, on seeded workloads. The argument is how many."""

import sys
from statistics import median

from harness import header, row

from qre import frontier, seeded_workloads

SLOWDOWNS = [1.25**power for power in range(36)]


def summary(ratios: list[float]) -> str:
    outside = sum(abs(ratio - 1) > 0.1 for ratio in ratios)
    return f"{median(ratios):.3f} ({min(ratios):.2f} to {max(ratios):.2f}; {outside} past 10%)"


def main() -> None:
    header("T states", "workloads", "fastest: time", "fastest: qubits", "smallest: qubits")
    for factory in ("cultivation", "distillation"):
        ratios = []
        for flags, found, instance in seeded_workloads(int(sys.argv[1]), factory):
            fastest = instance["physical"]
            smallest = [fastest, *fastest["tradeoff"]][-1]
            seconds, qubits = frontier(found, instance, [1.0])[0]
            fewest = frontier(found, instance, SLOWDOWNS)[-1][1]
            ratios.append([fastest["seconds"] / seconds, fastest["qubits"] / qubits, smallest["qubits"] / fewest])
            if any(abs(ratio - 1) > 0.1 for ratio in ratios[-1]):
                print(*(f"{ratio:.2f}" for ratio in ratios[-1]), flags, file=sys.stderr)
        row(factory, len(ratios), *(summary(list(column)) for column in zip(*ratios, strict=True)))


if __name__ == "__main__":
    main()
