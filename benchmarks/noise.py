"""Noisy shots of our own runs in `ionq-zz`, beside Aer's under the same channels, on all cores."""

from harness import SCRATCH, alqhd, header, row, timed
from qiskit_aer import AerSimulator

from support import forte_noise, in_aers_gates

RUNS = [
    ("ackley --resolution 4", 1024),
    ("ackley --resolution 16 --encoding binary --drop 0.1", 1024),
    ("ackley --resolution 16 --encoding binary --drop 0.1", 100_000),
    ("ackley --resolution 8", 64),
    ("ackley --resolution 8 --steps 3", 64),
]

header("the ramp on", "qubits", "gates", "shots", "Aer's method", "precision", "alqhd, s", "Aer, s", "time over ours")
for flags, shots in RUNS:
    path = SCRATCH / "run.qasm"
    alqhd("compile", flags, "--schedule ramp --target ionq-zz -o", path)
    circuit = in_aers_gates(path.read_text())
    # Our density matrix, which serves the small circuits, is always in double precision.
    for precision in ("double", "single") if circuit.num_qubits > 12 else ("double",):
        ours = alqhd("simulate", path, f"--noise ionq-forte --shots {shots} --precision {precision}", repeats=3).seconds
        seconds, result = timed(
            AerSimulator(noise_model=forte_noise(), precision=precision).run(circuit, shots=shots).result
        )
        method = result.results[0].metadata["method"]
        row(f"`{flags}`", circuit.num_qubits, circuit.size(), shots, method, precision, ours, seconds, seconds / ours)
