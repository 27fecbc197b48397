"""The sea itself: its current, its surface, its bed and what scatters sound in it.

Times are seconds since the first ensemble, and depths are metres below the surface of the moment.
Horizontal vectors are complex: east + i north.
"""

from dataclasses import dataclass

import numpy as np

M2 = 2 * np.pi / 44_714  # radians a second
EDDY = 2 * np.pi / 25_000  # radians a metre


def towards(degrees):
    """The unit vector of a compass direction."""
    return 1j * np.exp(-1j * np.radians(degrees))


def direction(vector):
    return np.degrees(np.arctan2(vector.real, vector.imag))


@dataclass
class Sea:
    mean: complex  # m/s, like the next four
    tidal: complex
    shear: complex
    eddy: complex
    wind_drift: complex  # of the surface itself, over the water below it
    shear_depth: float
    shear_length: float
    phase: float
    tide_height: float
    shallowest: float  # the bed is shallowest at the origin
    deepest: float
    downhill: complex
    wavelength: float  # from one shoal to the next
    layers: list  # the depth, half width and echo, in counts, of each scattering layer
    turbidity: float  # counts of echo
    temperature: float
    salinity: float

    @property
    def river(self):
        return self.salinity == 0

    def tidal_current(self, t):
        angle = M2 * t + self.phase
        return self.tidal * (np.cos(angle) + 0.3j * np.sin(angle))

    def depth_mean(self, t, place):
        """The part of the current that is the same at all depths."""
        if self.river:
            return self.mean * (self.bed(t, place) / self.deepest) ** 0.2
        eddy = self.eddy * np.sin(EDDY * (place.real + 0.6 * place.imag))
        return self.mean + self.tidal_current(t) + eddy

    def shear_shape(self, depth):
        """The rest of the current is `shear` times this."""
        return np.tanh((self.shear_depth - depth) / self.shear_length)

    def current(self, t, place, depth):
        return self.depth_mean(t, place) + self.shear * self.shear_shape(depth)

    def tide(self, t):
        return self.tide_height * np.sin(M2 * t + self.phase)

    def bed(self, t, place):
        across = (place * np.conj(self.downhill)).real * (2 * np.pi / self.wavelength)
        shape = (1 - np.cos(across)) / 2 + 0.01 * (1 - np.cos(9 * across))
        return self.shallowest + (self.deepest - self.shallowest) * shape + self.tide(t)

    def scattering(self, depth):
        """Counts of echo above those of clear water."""
        counts = np.full_like(depth, self.turbidity)
        for centre, width, strength in self.layers:
            counts += strength / (1 + ((depth - centre) / width) ** 2) ** 2
        return counts

    def pressure(self, depth, latitude):
        """In dbar, from the weight of the water above."""
        density = 1000 + 0.79 * self.salinity + 0.0024 * depth
        gravity = 9.7803 * (1 + 0.0053 * np.sin(np.radians(latitude)) ** 2)
        return np.maximum(depth, 0) * density * gravity / 1e4


def sound_speed(temperature, salinity, depth):
    """Medwin's formula."""
    t = temperature
    fresh = 1449.2 + 4.6 * t - 0.055 * t**2 + 0.00029 * t**3
    return fresh + (1.34 - 0.01 * t) * (salinity - 35) + 0.016 * depth


def any_way(draw, least, most):
    return complex(draw.uniform(least, most) * towards(draw.uniform(0, 360)))


def open_sea(draw, shallowest, deepest, top, bottom):
    """With its shear and its layers between the depths `top` and `bottom`, where they are seen."""
    seen = bottom - top
    return Sea(
        mean=any_way(draw, 0.1, 0.5),
        tidal=any_way(draw, 0.15, 0.6),
        shear=any_way(draw, 0.1, 0.25),
        eddy=any_way(draw, 0.02, 0.1),
        wind_drift=any_way(draw, 0.1, 0.5),
        shear_depth=top + seen * draw.uniform(0.3, 0.7),
        shear_length=seen * draw.uniform(0.2, 0.5),
        phase=draw.uniform(0, 2 * np.pi),
        tide_height=min(draw.uniform(0.2, 1.5), shallowest / 15),
        shallowest=shallowest,
        deepest=deepest,
        downhill=any_way(draw, 1, 1),
        wavelength=max(3000, (deepest - shallowest) * draw.uniform(40, 120)),
        layers=[
            (draw.uniform(top, bottom), seen * draw.uniform(0.06, 0.15), draw.uniform(5, 25))
            for _ in range(draw.integers(3))
        ],
        turbidity=draw.uniform(-8, 10),
        temperature=draw.uniform(3, 26),
        salinity=35,
    )


def river(draw, deepest, width):
    """The origin is at one bank, and `downhill` points to the other."""
    sea = open_sea(draw, draw.uniform(1, 2), deepest, 0, deepest)
    downstream = 1j * sea.downhill
    sea.mean = draw.uniform(0.6, 1.6) * downstream
    sea.shear = 0.15 * sea.mean
    sea.tidal = sea.tide_height = sea.salinity = 0
    sea.wavelength, sea.layers, sea.turbidity = width, [], draw.uniform(10, 50)
    return sea
