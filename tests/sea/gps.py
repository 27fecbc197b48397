"""The fixes of a good receiver, and their place on the globe."""

from types import SimpleNamespace

import numpy as np

import platforms

EQUATOR, ECCENTRICITY_SQUARED = 6_378_137, 0.00669437999  # WGS 84


def fixes(draw, s):
    """`t` is when each was taken, `stamp` the time that it bears, and `kept` whether it came."""
    first = -(platforms.LEAD // s.fix_gap) * s.fix_gap + draw.integers(s.fix_gap)
    t = np.arange(first, s.duration + platforms.LEAD, s.fix_gap, dtype=float)
    state = s.motion.at(t)

    def white(deviation):
        return deviation * (draw.standard_normal(len(t)) + 1j * draw.standard_normal(len(t)))

    wander = platforms.wander(draw, t, 900) + 1j * platforms.wander(draw, t, 900)
    dives = s.kind in ("glider", "auv", "rov")
    return SimpleNamespace(
        t=t,
        stamp=t.copy(),
        kept=state.depth < 2 * platforms.AT_SURFACE if dives else np.ones(len(t), bool),
        place=state.place + wander + white(0.015),
        velocity=state.velocity + white(0.015),  # by the Doppler shift, as in VTG
        has_velocity=True,
        decimals=8,  # of a degree
        state=state,
    )


def radii(latitude):
    """Metres to a radian of latitude, and of longitude."""
    root = np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(np.radians(latitude)) ** 2)
    north = EQUATOR * (1 - ECCENTRICITY_SQUARED) / root**3
    return north, EQUATOR * np.cos(np.radians(latitude)) / root


def on_globe(site, place, decimals):
    """Latitudes and longitudes. Each step is taken at its own latitude, so that none is skewed."""
    halfway = site.latitude + np.degrees(place.imag / 2 / radii(site.latitude)[0])
    latitude = site.latitude + np.degrees(place.imag / radii(halfway)[0])
    steps = np.diff(place.real, prepend=0) / radii(latitude)[1]
    longitude = (site.longitude + np.degrees(np.cumsum(steps)) + 180) % 360 - 180
    return latitude.round(decimals), longitude.round(decimals)
