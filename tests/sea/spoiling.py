"""What each fault does. The table in faults.py says where, when and to what end.

Each function changes `it`, the product of one stage of simulation.py, at the times where `on` is
true. It draws its own size, from the barely harmful to the gross, and returns that as text.
"""

import numpy as np

import platforms
from instrument import cell_geometry, normal, scatter_share
from scenarios import pick
from water import any_way, towards

ATMOSPHERE = 10.13  # dbar
HOUR, YEAR = 3600, 365 * 86_400


def size(draw, least, most):
    """As likely in one decade as in another."""
    return float(f"{np.exp(draw.uniform(np.log(least), np.log(most))):.3g}")


def signed(draw, least, most):
    return pick(draw, -1, 1) * size(draw, least, most)


def freeze(values, on):
    values[on] = values[on][0]


def bursts(draw, shape, share, length):
    """True in runs of about `length`, which cover about `share` of all."""
    count = int(np.prod(shape))
    runs = np.cumsum(draw.random(count) < 1 / length)
    return (draw.random(count + 1) < share)[runs].reshape(shape)


def some_cells(it, draw, on, share):
    return on[..., None] & (draw.random(it.signal.shape[:3]) < share)


# Pressure


def pressure_dead(it, s, draw, on):
    reading = pick(draw, 0, 0, -ATMOSPHERE, round(draw.uniform(-1, 1), 2))
    it.pressure[on] = reading
    return f"reads {reading}"


def pressure_fades(it, s, draw, on):
    share = size(draw, 0.01, 0.5)
    it.pressure[on] *= np.exp((it.t[on][0] - it.t[on]) / (share * s.duration))
    return f"over {share:.0%} of the time"


def pressure_stuck(it, s, draw, on):
    freeze(it.pressure, on)


def pressure_clipped(it, s, draw, on):
    deepest = it.pressure.max()
    ceiling = max(deepest - size(draw, 1.5, 20) * s.head.cell, 0.3 * deepest)
    np.minimum(it.pressure, ceiling, out=it.pressure)
    return f"at {ceiling:.1f} of {deepest:.1f} dbar"


def pressure_drifts(it, s, draw, on):
    drift = signed(draw, 1.5, 12) * s.head.cell
    it.pressure += drift * it.t / s.duration
    return f"by {drift:.1f} dbar"


def pressure_steps(it, s, draw, on):
    step = signed(draw, 1.5, 12) * s.head.cell
    it.pressure[on] += step
    return f"by {step:.1f} dbar"


def pressure_absolute(it, s, draw, on):
    it.pressure += ATMOSPHERE


def pressure_scaled(it, s, draw, on):
    factor = pick(draw, 0.1, 0.689, 1.45, 10)  # bar and psi, either way round
    it.pressure *= factor
    return f"times {factor}"


def pressure_noisy(it, s, draw, on):
    deviation = size(draw, 0.3, 3)
    it.pressure += deviation * normal(draw, on.shape)
    return f"{deviation} dbar"


def pressure_spikes(it, s, draw, on):
    share = size(draw, 0.01, 0.1)
    wild = draw.random(s.count) < share
    it.pressure[wild] += s.head.cell * draw.uniform(-30, 30, (wild.sum(), 1))
    return f"in {share:.0%}"


def draught_missing(it, s, draw, on):
    s.typed_depth = 0


def draught_given(it, s, draw, on):
    s.deployment["instrument_depth"], s.typed_depth = s.typed_depth, 0


def draught_wrong(it, s, draw, on):
    excess = size(draw, 1.5, 5) * s.head.cell
    s.typed_depth += excess
    return f"by {excess:.1f} m"


# Heading and attitude


def stale_bias(it, s, draw, on):
    error = signed(draw, 4, 40)
    s.typed_bias = round(s.site.declination + error, 1) or 0.1
    s.deployment.pop("magnetic_declination", None)
    return f"by {error} degrees"


def declination_reversed(it, s, draw, on):
    s.deployment["magnetic_declination"] = -s.site.declination


def declination_missing(it, s, draw, on):
    s.typed_bias = 0
    s.deployment.pop("magnetic_declination", None)


def heading_offset(it, s, draw, on):
    error = signed(draw, 3, 45)
    it.heading[on] += error
    return f"{error} degrees"


def deviation(it, s, draw, on, cycles=1):
    amplitude, phase = size(draw, 4, 25), draw.integers(360)
    it.heading += amplitude * np.sin(np.radians(cycles * it.heading + phase))
    return f"{amplitude} degrees, phase {phase}"


def soft_iron(it, s, draw, on):
    return deviation(it, s, draw, on, cycles=2)


def heading_frozen(it, s, draw, on):
    freeze(it.heading, on)


def heading_zero(it, s, draw, on):
    it.heading[on] = s.typed_bias


def heading_late(it, s, draw, on):
    lag = size(draw, 1, 15)
    it.heading += s.motion.at(it.t - lag).heading - s.motion.at(it.t).heading
    return f"{lag} s"


def heading_noisy(it, s, draw, on):
    error = size(draw, 2, 30)
    it.heading += on * error * normal(draw, on.shape)
    return f"{error} degrees"


def misaligned(it, s, draw, on):
    error = pick(draw, signed(draw, 1.5, 10), signed(draw, 1.5, 40), 45, -90, 180)
    s.typed_alignment += error
    return f"{error} degrees"


def wrong_way_up(it, s, draw, on):
    s.typed_up = not s.up


def tilts_twice(it, s, draw, on):
    it.tilts_used = False


def tilts_frozen(it, s, draw, on):
    freeze(it.pitch, on)
    freeze(it.roll, on)


def tilt_offset(it, s, draw, on):
    name, error = pick(draw, "pitch", "roll"), signed(draw, 2, 20)
    getattr(it, name)[on] += error
    return f"{name} {error} degrees"


def pitch_reversed(it, s, draw, on):
    it.pitch *= -1


def leaning(it, s, draw, on):
    angle = size(draw, 12, 60)
    getattr(it, pick(draw, "pitch", "roll"))[on] += angle
    return f"{angle} degrees"


def tilts_clipped(it, s, draw, on):
    limit = pick(draw, 15, 20, 23)
    it.pitch, it.roll = np.clip(it.pitch, -limit, limit), np.clip(it.roll, -limit, limit)
    return f"at {limit} degrees"


def turning_averages(it, s, draw, on):
    s.frame = pick(draw, "beam", "instrument", "ship")
    if s.fixed:
        turn = size(draw, 30, 400)
        it.heading += turn * it.t / s.span
        return f"{s.frame} frame, {turn} degrees"
    return f"{s.frame} frame"


# Bottom track


def lose_lock(it, lost):
    it.bottom[lost] = it.bottom_range[lost] = np.nan


def lock_gaps(it, s, draw, on):
    share, length = size(draw, 0.05, 0.6), size(draw, 1, 40)
    lose_lock(it, bursts(draw, s.count, share, length))
    return f"{share:.0%}, {length:.0f} ensembles each"


def lock_lost(it, s, draw, on):
    lose_lock(it, on)


def lock_lost_in_shallows(it, s, draw, on):
    least = np.quantile(s.distance, draw.uniform(0.1, 0.6))
    lose_lock(it, it.rays.nearest < least)
    return f"under {least:.1f} m"


def lock_in_some_pings(it, s, draw, on):
    share = size(draw, 0.2, 0.8)
    lose_lock(it, bursts(draw, on.shape, share, 3))
    return f"{share:.0%} lost"


def lock_on_layer(it, s, draw, on):
    ranges = cell_geometry(s)[1]
    nearest = min(s.distance[on.any(1)].min(), ranges[0, -1], s.head.reach)
    distance = max(draw.uniform(0.3, 0.7) * nearest, ranges[0, 1])
    layer = np.exp(-(((ranges - distance) / s.head.cell) ** 2))
    it.signal += on[..., None, None] * draw.uniform(15, 40) * layer[:, None, :, None]
    drift = s.sea.current(it.t, it.state.place, it.state.depth + distance)
    false = it.ground + (drift[..., None] * it.rays.across).real
    it.bottom[on] = (false + 0.015 * normal(draw, false.shape))[on]
    it.bottom_range[on] = distance + 0.3 * s.head.cell * normal(draw, false.shape)[on]
    return f"at {distance:.1f} m"


def lock_on_surface(it, s, draw, on):
    s.tracking = True


def moving_bed(it, s, draw, on):
    share = size(draw, 0.08, 0.5)
    creep = share * s.sea.depth_mean(it.t, it.state.place)
    it.bottom += on[..., None] * (creep[..., None] * it.rays.across).real
    return f"at {share:.0%} of the current"


def bottom_spikes(it, s, draw, on):
    share, jump = size(draw, 0.02, 0.2), size(draw, 0.1, 1.5)
    wild = draw.random(on.shape) < share
    it.bottom[wild, draw.integers(4, size=wild.sum())] += (
        jump * scatter_share(s) * normal(draw, wild.sum())
    )
    return f"{jump} m/s in {share:.0%}"


def second_echo(it, s, draw, on):
    it.bottom_range[on] *= 2


def bottom_beam_lost(it, s, draw, on):
    beam = draw.integers(4)
    it.bottom[on, beam] = it.bottom_range[on, beam] = np.nan
    return f"beam {beam + 1}"


# Fixes


def white(draw, it):
    return normal(draw, len(it.t)) + 1j * normal(draw, len(it.t))


def fixes_rounded(it, s, draw, on):
    it.decimals, it.has_velocity = pick(draw, 3, 4, 5, 5, 6), False
    return f"{it.decimals} decimals"


def fixes_noisy(it, s, draw, on):
    error = size(draw, 0.1, 5)
    it.place += on * error * white(draw, it)
    it.velocity += on * 0.1 * error * white(draw, it)
    return f"{error} m"


def fixes_sparse(it, s, draw, on):
    gap = pick(draw, 10, 20, 30, 60, 120)
    it.kept &= np.arange(len(it.t)) % (gap // s.fix_gap) == 0
    return f"every {gap} s"


def fixes_late(it, s, draw, on):
    lag = signed(draw, 2, 120)
    it.stamp += lag
    return f"{lag} s"


def fixes_delayed(it, s, draw, on):
    lag = size(draw, 1, 20)
    it.t = it.t + lag
    return f"{lag} s"


def fixes_on_ensembles(it, s, draw, on):
    state = s.motion.at(s.starts)
    it.t, it.stamp, it.place, it.velocity = s.starts, s.starts * 1.0, state.place, state.velocity
    it.kept = np.ones(s.count, bool)


def stamps_jitter(it, s, draw, on):
    error = size(draw, 0.05, 0.9)
    it.stamp += draw.uniform(0, error, len(it.t))
    return f"up to {error} s"


def fixes_interpolated(it, s, draw, on):
    known = it.t[it.kept]
    it.place = np.interp(it.t, known, it.place[it.kept])
    it.kept = (it.t >= known[0]) & (it.t <= known[-1])


def fixes_by_acoustics(it, s, draw, on):
    error = size(draw, 0.1, 2)
    it.place += ~it.kept * error * white(draw, it)
    it.kept[:] = s.deployment["track_under_water"] = True
    return f"{error} m"


def fixes_of_the_ship(it, s, draw, on):
    it.place = any_way(draw, 0.2, 1) * it.t + 0.05 * white(draw, it)
    it.kept[:] = True


def fixes_jump(it, s, draw, on):
    jump = size(draw, 2, 140)
    it.place += bursts(draw, len(it.t), 0.3, size(draw, 2, 60)) * any_way(draw, jump, jump)
    return f"{jump} m"


def fixes_lost(it, s, draw, on):
    it.kept &= ~on


def fixes_frozen(it, s, draw, on):
    freeze(it.place, on)
    it.velocity[on] = 0


def fixes_reckoned(it, s, draw, on):
    freeze(it.velocity, on)
    it.place[on] = it.place[on][0] + it.velocity[on] * (it.t[on] - it.t[on][0])


def antenna_far_off(it, s, draw, on):
    arm = signed(draw, 5, 40) / (1 if s.kind == "ship" else 10)
    now, soon = (arm * towards(s.motion.at(it.t + step).heading) for step in (-0.5, 0.5))
    it.place += (now + soon) / 2
    it.velocity += soon - now
    return f"{arm:.1f} m ahead"


def called_a_mooring(it, s, draw, on):
    s.deployment["platform"] = "mooring"


# Beams and echoes


def beam_dead(it, s, draw, on):
    beam = draw.integers(4)
    it.signal[on, :, beam] = -40
    it.bottom[on, beam] = it.bottom_range[on, beam] = np.nan
    return f"beam {beam + 1}"


def beam_weak(it, s, draw, on):
    beam, loss = draw.integers(4), size(draw, 15, 70)
    it.signal[on, :, beam] -= loss
    return f"beam {beam + 1}, {loss} counts"


def beam_noisy(it, s, draw, on):
    beam, factor = draw.integers(4), size(draw, 3, 30)
    it.scatter[on, :, beam] *= factor
    it.coherence[on, :, beam] *= draw.uniform(0.65, 1)
    return f"beam {beam + 1}, times {factor}"


def beam_zero(it, s, draw, on):
    beam = draw.integers(4)
    it.velocity[on, :, beam] = it.scatter[on, :, beam] = 0
    it.bottom[on, beam] *= 0
    return f"beam {beam + 1}"


def beam_biased(it, s, draw, on):
    beam, bias = draw.integers(4), signed(draw, 0.05, 0.5)
    it.velocity[on, :, beam] += bias
    return f"beam {beam + 1}, {bias} m/s"


def beam_blocked(it, s, draw, on):
    beam, first = draw.integers(4), draw.integers(1, 8)
    cells = slice(first, first + draw.integers(1, 4))
    it.signal[on, cells, beam] += size(draw, 15, 60)
    it.velocity[on, cells, beam] *= draw.uniform(0, 0.4)
    return f"beam {beam + 1}, cells {cells.start + 1} to {cells.stop}"


def swap(it, pair):
    for values in (it.velocity, it.signal, it.scatter, it.bottom, it.bottom_range):
        values[..., pair] = values[..., pair[::-1]]
    return f"{pair[0] + 1} and {pair[1] + 1}"


def neighbours_swapped(it, s, draw, on):
    return swap(it, [pick(draw, 0, 1), pick(draw, 2, 3)])


def opposites_swapped(it, s, draw, on):
    return swap(it, pick(draw, [0, 1], [2, 3]))


def interference(it, s, draw, on):
    share = size(draw, 0.02, 0.25)
    hit = some_cells(it, draw, on, share)
    it.signal[hit] = np.maximum(it.signal[hit], 0) + draw.uniform(15, 70, (hit.sum(), 1))
    it.coherence[hit] *= draw.uniform(0.4, 1, (hit.sum(), 4))
    it.velocity[hit] += 0.5 * scatter_share(s) * normal(draw, (hit.sum(), 4))
    return f"in {share:.0%}"


def fish(it, s, draw, on):
    share = size(draw, 0.02, 0.2)
    hit = on[..., None, None] & (draw.random((s.count, 1, s.cells, 4)) < share / 4)
    it.signal[hit] += draw.uniform(15, 60, hit.sum())
    it.velocity[hit] += 0.2 * normal(draw, hit.sum())
    return f"in {share:.0%}"


def school(it, s, draw, on):
    first, swimming, counts = draw.integers(1, 8), any_way(draw, 0.2, 0.7), size(draw, 25, 60)
    cells = slice(first, first + draw.integers(2, 6))
    it.signal[on, cells] += counts
    it.velocity[on, cells] += (swimming * it.rays.across).real[on][:, None]
    return f"{abs(swimming):.2f} m/s, {counts} counts, cells {cells.start + 1} to {cells.stop}"


def strong_layer(it, s, draw, on):
    depth = np.median(s.path.depth) + (-1 if s.up else 1) * draw.uniform(3, 8) * s.head.cell
    counts = size(draw, 30, 55)
    s.sea.layers.append((depth, draw.uniform(0.7, 2) * s.head.cell, counts))
    return f"{counts} counts at {depth:.1f} m"


def clear_water(it, s, draw, on):
    loss = size(draw, 20, 70)
    it.signal[on] -= loss
    return f"{loss} counts less"


def ringing(it, s, draw, on):
    counts = size(draw, 5, 40)
    for cell, excess in enumerate((counts, counts - 35)):
        power = 10 ** (0.045 * excess)
        it.signal[:, :, cell] += 10 * np.log10(1 + power) / 0.45
        it.velocity[:, :, cell] /= 1 + power
    return f"{counts} counts above the water's echo"


def bubbles(it, s, draw, on):
    share, loss = size(draw, 0.2, 0.9), size(draw, 30, 80)
    hit = on & bursts(draw, on.shape, share, 3)
    it.signal[hit, 2:] -= loss
    it.velocity[hit, :4] *= np.array([0.3, 0.5, 0.8, 0.9], np.float32)[:, None]
    it.coherence[hit] *= 0.8
    lose_lock(it, hit)
    return f"in {share:.0%}, {loss} counts less"


def wrapped(it, s, draw, on):
    limit = max(np.quantile(abs(it.velocity[:, :, 0]), draw.uniform(0.8, 0.98)), 0.5)
    it.velocity[:] = (it.velocity + limit) % (2 * limit) - limit
    return f"at {limit:.2f} m/s"


def in_air(it, s, draw, on):
    it.depth[on] = -1


def on_deck(it, s, draw, on):
    before, after = draw.uniform(0.02, 0.2, 2)
    dry = (it.t < before * s.duration) | (it.t > (1 - after) * s.duration)
    it.depth[dry] = -2
    it.heading += dry * 90 * platforms.wander(draw, it.t, 10 * s.interval)
    return f"the first {before:.0%} and the last {after:.0%}"


def rings_in_air(it, s, draw, on):
    it.state.depth[on] = -1
    it.signal[on] = (60 - 15 * np.arange(s.cells))[:, None]
    it.velocity[on] = 0
    lose_lock(it, on)


# Settings and clocks


def one_angle_wrong(it, s, draw, on):
    name, angle = pick(draw, "config_angle", "byte_angle"), pick(draw, 15, 30)
    setattr(it, name, angle)
    return f"{name} {angle}"


def all_angles_wrong(it, s, draw, on):
    it.config_angle = it.byte_angle = pick(draw, 15, 30)
    return f"{it.byte_angle} degrees"


def sound_speed_typed(it, s, draw, on):
    s.typed_sound_speed = pick(draw, 1400, 1450, 1500, 1536, 1600)
    return f"{s.typed_sound_speed} m/s"


def salinity_wrong(it, s, draw, on):
    s.typed_salinity = 35 - s.sea.salinity


def thermometer_broken(it, s, draw, on):
    it.temperature[on] = reading = pick(draw, -5, 45)
    return f"reads {reading}"


def clock_wild(index):
    def spoil(it, s, draw, on):
        error = pick(draw, -4 * YEAR, 6 * YEAR, -30 * HOUR, 200 * HOUR)
        it.clock[index] += error
        return f"by {error / HOUR:.0f} h"

    return spoil


def year_from_1900(it, s, draw, on):
    it.first_year = 1900


def clock_in_zone(it, s, draw, on):
    it.clock_ahead = pick(draw, -8, -3, 1, 2, 5.5, 10) * HOUR
    it.clock += it.clock_ahead
    return f"{it.clock_ahead / HOUR:+g} h"


def clock_steps(it, s, draw, on):
    step = signed(draw, 5, HOUR)
    it.clock[on] += step
    return f"by {step} s"


def clock_drifts(it, s, draw, on):
    drift = signed(draw, 2, 40)
    it.clock += drift * it.t / s.duration
    return f"by {drift} s"
