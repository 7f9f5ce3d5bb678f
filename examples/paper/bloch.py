"""The errors at oblique incidence, by a Taylor series that shares no code with the library.

The paper's quasi-periodic Green's function gives its real sum the opposite Bloch vector to its
reciprocal sum. This takes the far part of that function, and of the consistent one, to order 7, and
prints lines as paper_errors does.
"""

from itertools import product
from math import cos, pi, radians, sin, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

Values = NDArray[np.complex128]

KAPPA, ETA, ORDER, BOXES = 2 * pi, sqrt(pi), 7, 4
SOURCES, TARGETS = 1000, 160


def green(x: Values, y: Values, bloch: tuple[float, float], sign: int) -> Values:
    """On a unit square lattice, in its plane. A sign of -1 makes the two sums consistent."""
    total = np.zeros_like(x)
    for m, n in product(range(-3, 4), repeat=2):
        r = np.sqrt((x + m) ** 2 + (y + n) ** 2)
        phase = np.exp(sign * 1j * (bloch[0] * m + bloch[1] * n))
        for s in (1j, -1j):
            total += phase * np.exp(s * KAPPA * r) * erfc(ETA * r + s * KAPPA / (2 * ETA)) / (2 * r)
        kx, ky = bloch[0] + 2 * pi * m, bloch[1] + 2 * pi * n
        alpha = np.sqrt(complex(kx * kx + ky * ky - KAPPA * KAPPA))
        total += 2 * pi * np.exp(1j * (kx * x + ky * y)) * erfc(alpha / (2 * ETA)) / alpha
    return total


def far_error(bloch: tuple[float, float], sign: int) -> float:
    random = np.random.default_rng(1)
    points, strength = random.random((SOURCES, 2)), random.random(SOURCES)
    box = np.floor(points * BOXES)
    circle = 0.1 * np.exp(2j * pi * np.arange(24) / 24)
    exact, series = np.zeros(TARGETS, np.complex128), np.zeros(TARGETS, np.complex128)
    for offset in product(range(1 - BOXES, BOXES), repeat=2):
        if 2 not in map(abs, offset):
            continue
        target, source = np.nonzero((box[:TARGETS, None] - box[None] == offset).all(axis=2))
        centre = np.array(offset) / BOXES
        r = (points[target] - points[source]).astype(np.complex128)
        np.add.at(exact, target, strength[source] * green(r[:, 0], r[:, 1], bloch, sign))
        # Cauchy's formula gives the coefficients from the values on two circles.
        x, y = np.meshgrid(centre[0] + circle, centre[1] + circle, indexing="ij")
        coefficient = np.fft.fft2(green(x, y, bloch, sign)) / circle.size**2
        d = (r - centre) / 0.1
        for i in range(ORDER + 1):
            for j in range(ORDER + 1 - i):
                term = coefficient[i, j] * d[:, 0] ** i * d[:, 1] ** j
                np.add.at(series, target, strength[source] * term)
    return float(np.linalg.norm(series - exact) / np.linalg.norm(exact))


for table, real_sign in (("consistent", -1), ("opposite", 1)):
    for azimuth, angle in product((0, 22.5, 45), (15, 30, 45, 60, 75, 89)):
        along = KAPPA * sin(radians(angle))
        vector = (along * cos(radians(azimuth)), along * sin(radians(azimuth)))
        print(f"{table},{azimuth} degrees,{angle},{far_error(vector, real_sign):.3g},0", flush=True)
