"""One 50,000-step evolution of the Ackley function beside the same loop in NumPy and SciPy, on one thread."""

import numpy as np
from harness import alqhd, header, row, timed
from scipy import fft

STEPS, TIME = 50_000, 10.0


def by_numpy(resolution: int) -> float:
    """The objective at the density's mode. Half steps merge and K's phases are taken axis by axis, as ours are."""
    x, y = np.meshgrid(*(np.linspace(-5, 5, resolution, endpoint=False) - shift for shift in (0.962, 0.370)))
    potential = -20 * np.exp(-0.2 * np.sqrt((x**2 + y**2) / 2)) + 20 + np.e
    potential -= np.exp((np.cos(2 * np.pi * x) + np.cos(2 * np.pi * y)) / 2)
    energies = (2 * np.pi * fft.fftfreq(resolution, 10 / resolution)) ** 2 / 2
    wave, length, owed = np.full(x.shape, 1 / resolution, complex), TIME / STEPS, 0.0
    for t in (np.arange(STEPS) + 0.5) * length:
        half = length * t**3
        wave *= np.exp(-1j * (owed + half) * potential)
        phases = np.exp(-1j * length * (2 / (length + t)) ** 3 * energies)
        wave = fft.ifft2(fft.fft2(wave, overwrite_x=True) * np.outer(phases, phases), overwrite_x=True)
        owed = half
    return float(potential.flat[np.argmax(abs(wave))])


def main() -> None:
    header("grid", "alqhd, s", "NumPy, s", "time over ours", "our objective", "NumPy's")
    for resolution in (32, 64):
        ours = alqhd("solve ackley --published --zoom 1 --threads 1 --format json --resolution", resolution, repeats=3)
        seconds, objective = timed(by_numpy, resolution)
        row(
            f"{resolution} by {resolution}",
            ours.seconds,
            seconds,
            seconds / ours.seconds,
            ours.json()["objective"],
            objective,
        )

    header("grid", "MB", "over the wave function")
    for resolution in (2048, 2000):
        run = alqhd("solve ackley --zoom 2 --steps 3 --resolution", resolution)
        row(f"{resolution} by {resolution}", run.megabytes, run.megabytes / (16e-6 * resolution**2))


if __name__ == "__main__":
    main()
