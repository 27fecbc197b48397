"""What the instrument senses and hears, and what its firmware makes of that.

Arrays are indexed by ensemble, ping, cell and beam, as far as they have these. A long average is
made from a few pings that are spread over its whole span, each with the noise that fits.
"""

from types import SimpleNamespace

import numpy as np

import heads
from water import sound_speed

COUNTS_PER_DB = 1 / 0.45
COUNTS_PER_E_FOLD = 10 / np.log(10) * COUNTS_PER_DB
ABSORBED = 22  # dB, to a head's reach and back
NEAREST_LOCK = 0.4  # metres
CLEAN_SIGNAL = 15  # counts above the noise
CLEAN_MARGIN = 1.5  # cells before the side lobe's zone
F = np.float32


def normal(draw, shape):
    return draw.standard_normal(shape, dtype=F)


def simulated_pings(s):
    return min(s.pings, 6 if s.span > 10 else 3)


def scatter_share(s):
    """How much of a real ping's scatter a simulated one has, since it stands for several."""
    return F(np.sqrt(simulated_pings(s) / s.pings))


def ping_times(s):
    simulated = simulated_pings(s)
    numbers = (np.arange(simulated) + 0.5) * s.pings / simulated - 0.5
    return s.starts[:, None] + numbers * s.ping_gap


def cell_geometry(s):
    """The size of each ensemble's cells, and their distances along the axis, as recorded."""
    size = np.full(s.count, float(s.head.cell))
    if s.head is heads.RIVERPRO:
        size /= np.select([s.distance < 2.2, s.distance < 4.5], [4, 2], 1)
    first = np.round(1.2 * size + 0.2, 2)
    return size, first[:, None] + size[:, None] * np.arange(s.cells)


def sense(draw, s, state):
    """The sensors' readings at each ping. The heading is the one that turns the velocities."""

    def noisy(true, deviation):
        return true + deviation * draw.standard_normal(state.t.shape)

    north = 0 if s.gyro else s.site.declination
    pitch = state.pitch
    if not s.head.phased:  # a pendulum's
        pitch = np.degrees(np.arctan(np.tan(np.radians(pitch)) / np.cos(np.radians(state.roll))))
    return SimpleNamespace(
        t=state.t,
        heading=noisy(state.heading - north + s.typed_bias, 0.05 if s.gyro else 0.3),
        pitch=noisy(pitch, 0.1),
        roll=noisy(state.roll, 0.1),
        pressure=noisy(
            s.sea.pressure(state.depth, s.site.latitude) + draw.uniform(-0.05, 0.05), 0.02
        ),
        temperature=noisy(s.sea.temperature + 0.2 * np.sin(state.t / 5000), 0.01),
    )


def believed_depth(s, sensors):
    if s.depth_sensor:
        return np.maximum(sensors.pressure, 0) / s.sea.pressure(1.0, 45)
    return np.full_like(sensors.pressure, s.typed_depth)


def believed_sound_speed(s, sensors):
    if s.typed_sound_speed:
        return np.full_like(sensors.t, s.typed_sound_speed)
    return sound_speed(sensors.temperature, s.typed_salinity, believed_depth(s, sensors))


def aim(s, state, sensors):
    """Where the beams truly point, and how far they have to the boundary."""
    matrix = heads.attitude(s.head, s.up, s.alignment, state.heading, state.pitch, state.roll)
    beams = heads.beams(s.head.angle)
    pointing = beams @ matrix.swapaxes(-1, -2)
    true_speed = sound_speed(s.sea.temperature, s.sea.salinity, state.depth)
    stretch = true_speed / believed_sound_speed(s, sensors)
    # A phased array's beams swing with the speed of sound, which cancels across its axis.
    gain = np.repeat(1 / stretch[..., None], 3, -1)
    if s.head.phased:
        gain = gain ** np.array([0, 0, 4 / 3])
    response = -(beams * gain[..., None, :]) @ matrix.swapaxes(-1, -2)
    t, place, depth = (a[..., None] for a in (state.t, state.place, state.depth))
    steepness = np.maximum(abs(pointing[..., 2]), 0.05)
    distance = depth
    if not s.up:
        distance = s.sea.bed(t, place) - depth
        footprint = place + (pointing[..., 0] + 1j * pointing[..., 1]) * distance / steepness
        slant = (s.sea.bed(t, footprint) - depth) / steepness
    else:
        slant = distance / steepness
    return SimpleNamespace(
        axis=abs(matrix[..., 2, 2]),
        sinking=-pointing[..., 2],
        across=response[..., 0] - 1j * response[..., 1],
        upward=response[..., 2],
        stretch=stretch,
        slant=np.maximum(slant, 0.01),
        nearest=np.minimum(distance[..., 0], slant.min(-1)),
    )


def along_beams(state, rays, velocity):
    """What each beam reads of something with that horizontal velocity over the ground."""
    relative = (velocity - state.velocity)[..., None]
    return (relative * rays.across).real - state.rise[..., None] * rays.upward


def water_echo(s, slant):
    """Counts above the noise, from clear water."""
    share = slant * F(np.cos(np.radians(s.head.angle)) / s.head.reach)
    return F(COUNTS_PER_DB) * (ABSORBED * (1 - share) - 20 * np.log10(share))


def track_bottom(draw, s, state, rays, boundary):
    ranges = rays.slant * np.cos(np.radians(s.head.angle)) / rays.stretch[..., None]
    ranges *= 1 + 0.004 * normal(draw, ranges.shape)
    heard = (ranges > NEAREST_LOCK) & (ranges < s.head.bottom_reach) & (state.depth > 0)[..., None]
    velocity = boundary + 0.003 * normal(draw, ranges.shape)
    return np.where(heard, velocity, np.nan), np.where(heard, ranges, np.nan)


def listen(draw, s, state, rays):
    """Each ping's beam velocities, without their noise, and its echo above the noise."""
    sea, cosine = s.sea, np.cos(np.radians(s.head.angle))
    size, ranges = cell_geometry(s)
    slant = (ranges[:, None] * rays.stretch[..., None] / cosine).astype(F)[..., None]
    length = (size / cosine).astype(F)[:, None, None, None]

    def by_cell(values):
        return values.astype(F)[:, :, None, :]

    depth = by_cell(state.depth[..., None]) + slant * by_cell(rays.sinking)
    velocity = by_cell(along_beams(state, rays, sea.depth_mean(state.t, state.place)))
    velocity = velocity + by_cell((sea.shear * rays.across).real) * sea.shear_shape(depth)
    drift = sea.current(state.t, state.place, 0) + sea.wind_drift if s.up else 0
    boundary = along_beams(state, rays, drift)

    # In cells: how far past the boundary the beam is, and the side lobe that points straight at it.
    past = (slant - by_cell(rays.slant)) / length
    lobe = np.clip((slant - by_cell(rays.nearest[..., None])) / length + 0.5, 0, 1)
    width = 0.7 + 0.025 * by_cell(rays.slant) / length
    peak = np.exp(-np.minimum((past / width) ** 2, 30) / 2)
    beyond = np.maximum(past, 0)
    loudness, fading = draw.uniform(40, 85), draw.uniform(1, 5) if s.up else draw.uniform(2, 12)
    signal = water_echo(s, slant) + sea.scattering(depth) - fading * beyond
    signal += np.maximum(loudness * peak, 10 * lobe)
    velocity *= 1 - draw.uniform(0.2, 0.6) * lobe
    velocity += (by_cell(boundary) - velocity) * np.where(past > 0, 1, peak**2)
    scatter = 1 + np.minimum(beyond, 1) * draw.choice([0, 1, 6]).item()

    signal[state.depth <= 0] = -40
    bottom, bottom_range = track_bottom(draw, s, state, rays, boundary)
    return SimpleNamespace(
        t=state.t,
        velocity=velocity,
        signal=signal,
        scatter=scatter,  # the velocity's noise, as a multiple of the usual
        coherence=np.ones_like(signal),  # the correlation, likewise
        bottom=bottom,
        bottom_range=bottom_range,
        ground=along_beams(state, rays, 0),
        state=state,
        rays=rays,
    )


def add_noise(draw, s, pings):
    """Gives the pings their echo and correlation, and drops what the firmware would reject."""
    shape, head = pings.signal.shape, s.head
    share = scatter_share(s)
    signal = pings.signal + draw.uniform(-4, 4, 4).astype(F) + 3 * share * normal(draw, shape)
    power = np.exp(np.clip(signal / F(COUNTS_PER_E_FOLD), -20, 30))
    floor = (draw.uniform(38, 60) + draw.uniform(-3, 3, 4)).astype(F)
    jitter = normal(draw, shape)
    pings.echo = floor + F(COUNTS_PER_E_FOLD) * np.log1p(power) + 0.7 * jitter[..., ::-1]
    quality = np.maximum(pings.coherence * power / (1 + power), 0.12)
    pings.correlation = head.correlation * (quality + 0.04 * jitter)
    noise = s.noise * np.sqrt(2 * shape[1]) * np.sin(np.radians(head.angle))
    pings.velocity += F(noise) * pings.scatter / np.sqrt(quality) * normal(draw, shape)
    pings.velocity[pings.correlation < head.threshold] = np.nan


def mean_of_good(values):
    """Over the pings of each ensemble. Also returns the percentage that was good."""
    good = np.isfinite(values)
    count = good.sum(1, dtype=F)
    with np.errstate(invalid="ignore"):
        return np.where(good, values, 0).sum(1) / count, count * (100 / values.shape[1])


def nearest_cells(s, steepness):
    """For each level and beam, the cell at that vertical distance, and whether there is one."""
    size, ranges = (a.astype(F) for a in cell_geometry(s))
    scale = (np.cos(np.radians(s.head.angle)) / np.maximum(steepness, 0.05)).astype(F)
    wanted = ranges[:, None, :, None] * scale[:, :, None, :] - ranges[:, :1, None, None]
    cell = np.rint(wanted / size[:, None, None, None]).astype(int)
    return np.clip(cell, 0, s.cells - 1), (cell >= 0) & (cell < s.cells)


def transform(s, velocity, matrix):
    """From the beams to three components and the error. One bad beam is made up from the rest."""
    signs = np.array([1, 1, -1, -1], F)
    bad = np.isnan(velocity)
    missing = bad @ np.ones(4, F)
    velocity = np.where(bad, 0, velocity).astype(F)
    imbalance = velocity @ signs
    velocity -= bad * signs * imbalance[..., None]
    solution = matrix @ np.linalg.pinv(-heads.beams(s.head.angle))
    components = velocity @ solution.swapaxes(-1, -2).astype(F)
    components[missing > 1] = np.nan
    error = np.where(missing, np.nan, imbalance / F(np.sqrt(8) * np.sin(np.radians(s.head.angle))))
    return np.concatenate([components, error[..., None]], -1)


def average(s, velocity, matrix):
    """The velocities of each ensemble in the recorded frame, and their percent good."""
    if s.frame == "beam":
        return mean_of_good(velocity)
    mean, good = mean_of_good(transform(s, velocity, matrix))
    some, four = good[..., 0], good[..., 3]
    return mean, np.stack([some - four, 0 * four, 100 - some, four], -1)


def believed_attitude(s, sensors):
    pitch, roll = sensors.pitch, sensors.roll
    if not s.head.phased:
        pitch = np.degrees(np.arctan(np.tan(np.radians(pitch)) * np.cos(np.radians(roll))))
    heading = sensors.heading * (s.frame == "earth")
    return heads.attitude(s.head, s.typed_up, s.typed_alignment, heading, pitch, roll)


def maps_bins(s):
    return s.mapping and s.frame in ("ship", "earth")


def mean_heading(heading):
    """With its standard deviation."""
    mean = np.degrees(np.angle(np.exp(1j * np.radians(heading)).mean(1)))
    return mean % 360, ((heading - mean[:, None] + 180) % 360 - 180).std(1)


def ensembles(s, sensors, pings):
    """What the firmware records."""
    matrix, velocity = np.eye(3), pings.velocity
    if s.frame in ("ship", "earth"):
        matrix = believed_attitude(s, sensors)
    if maps_bins(s):
        cell, exists = nearest_cells(s, abs(matrix[..., 2, :] @ heads.beams(s.head.angle).T))
        velocity = np.where(exists, np.take_along_axis(velocity, cell, 2), np.nan)
    velocity, percent_good = average(s, velocity, matrix)
    if s.head is heads.PATHFINDER and s.frame == "beam":  # k rejected pings leave 1 / (k + 1)
        velocity /= 1 + s.pings * (1 - percent_good / 100)
    bottom, bottom_good = (a[:, 0] for a in average(s, pings.bottom[:, :, None], matrix))
    heading, heading_deviation = mean_heading(sensors.heading)
    return SimpleNamespace(
        t=s.starts,
        clock=s.site.date.timestamp() + s.starts,
        clock_ahead=0,  # as far as VmDas knows
        first_year=2000,
        config_angle=s.head.angle,
        byte_angle=s.head.angle,
        tilts_used=s.frame in ("ship", "earth"),
        heading=heading,
        pitch=sensors.pitch.mean(1),
        roll=sensors.roll.mean(1),
        deviations=np.stack([heading_deviation, sensors.pitch.std(1), sensors.roll.std(1)], -1),
        pressure=sensors.pressure.mean(1),
        depth=believed_depth(s, sensors).mean(1),
        temperature=sensors.temperature.mean(1),
        sound_speed=believed_sound_speed(s, sensors).mean(1),
        velocity=velocity,
        percent_good=percent_good,
        echo=pings.echo.mean(1),
        correlation=pings.correlation.mean(1),
        bottom=bottom,
        bottom_good=bottom_good,
        bottom_range=mean_of_good(pings.bottom_range)[0],
    )


def truth(s, state, rays, pings):
    """By ensemble and cell. A cell is clean if a careful reader would keep it, faults aside."""
    size, ranges = cell_geometry(s)
    distance = ranges[:, None] * rays.stretch[..., None]
    vertical = distance if s.frame == "beam" or maps_bins(s) else distance * rays.axis[..., None]
    t, place, head = (a[..., None] for a in (state.t, state.place, state.depth))
    depth = head + (-vertical if s.up else vertical)
    wet = (head > 0) & (depth > 0) & (depth < s.sea.bed(t, place))

    steepness = abs(rays.sinking)
    farthest = distance / steepness.min(-1)[..., None] + CLEAN_MARGIN * size[:, None, None]
    cell, exists = nearest_cells(s, steepness)
    heard = exists & (np.take_along_axis(pings.signal, cell, 2) > CLEAN_SIGNAL)
    clean = wet & heard.all(-1) & (farthest < rays.nearest[..., None])
    if not (s.fixed or (s.vessel and s.fixes)):
        clean &= (np.isfinite(pings.bottom).all(-1) & s.tracking & (not s.up))[..., None]
    return SimpleNamespace(
        start=s.starts,
        current=s.sea.current(t, place, depth).mean(1),
        depth=depth.mean(1),
        in_water=wet.mean(1) >= 0.5,
        clean=clean.all(1),
        cell=size,
        instrument_depth=state.depth.mean(1),
        place=state.place.mean(1),
        velocity=state.velocity.mean(1),
    )
