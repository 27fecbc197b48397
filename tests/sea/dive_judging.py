"""Converts a recording of dives, and holds what they give against the truth.

The true profile is the current at each depth, averaged over the whole time of the dive, along its
path. The true mean current is the average over that time at the depth of the nearest three cells.
"""

from dataclasses import dataclass, field

import numpy as np

import diving
import gps
import instrument
from judging import SPEED_TOLERANCE
from support import attributes, pd0nc, values
from water import towards

RMS_TOLERANCE = 0.05  # m/s, in each component
LEAST_COVERED = 0.92  # of the errors, by twice the uncertainty: about 95 %
LEAST_PASSING = 0.5  # of the values that are given; false shear makes far depths suspect
END_TOLERANCE = 25  # m from the truth at the ends of a dive, where a fix scatters by up to 5
# Of reckoned positions over a straight line. Without lock, nothing measures how the tide bends the
# path, and a tether keeps it nearly straight anyway; nor does a deep dive measure its shear.
LEAST_GAINS = {"glider": 2, "auv": 2, "rov": 1, "lowered": 1, "deep glider": 0.9}

# An error is east + i north. `other` is that against the other natural truth: for a node, the mean
# over the times when cells sampled its depth; for a mean current, that at the instrument's depth.
VALUE = np.dtype([("error", complex), ("other", complex), ("uncertainty", float), ("flag", int)])


@dataclass
class Dive:
    """What one dive gave. Misses are rms metres, and NaN without positions."""

    kind: str
    mean: np.ndarray  # one VALUE, or none
    nodes: np.ndarray
    in_doubt: bool  # the head's false shear is not known, so no node may pass
    reckoned_miss: float
    straight_miss: float
    end_miss: float


@dataclass
class Verdict:
    title: str
    dives: list = field(default_factory=list)
    violations: list = field(default_factory=list)

    def __str__(self):
        return f"{self.title}: {'; '.join(self.violations) or 'right'}"


def rms(errors):
    """Of each component."""
    return np.sqrt(np.mean(abs(np.asarray(errors)) ** 2) / 2) if len(errors) else np.nan


def covered(found):
    parts = np.stack([found["error"].real, found["error"].imag])
    return np.mean(abs(parts) <= 2 * found["uncertainty"]) if len(found) else np.nan


def vector(found, name):
    return found[f"{name}_east"] + 1j * found[f"{name}_north"]


def given(found, name, dive, true, other):
    value = np.atleast_1d(vector(found, name)[dive])
    columns = (
        value - true,
        value - other,
        found[f"{name}_uncertainty"][dive],
        found[f"{name}_qc"][dive],
    )
    return np.rec.fromarrays(np.broadcast_arrays(*columns), VALUE)[np.isfinite(value)]


def sampled_profile(s, truth, found, rows, depths):
    numbers = found["ensemble_number"][rows].astype(int) - 1
    row, cell = np.nonzero(found["relative_velocity_qc"][rows] == 1)
    at, step = numbers[row], depths[1]
    node = np.clip(np.rint(truth.depth[at, cell] / step).astype(int), 0, len(depths) - 1)
    current = s.sea.current(truth.start[at], truth.place[at], depths[node])
    sums = np.bincount(node, current.real, len(depths)) + 1j * np.bincount(
        node, current.imag, len(depths)
    )
    counts = np.bincount(node, minlength=len(depths))
    return sums / np.maximum(counts, 1) + np.where(counts, 0, np.nan)


def misses(s, found, rows, t):
    """Of the reckoned positions, of a straight line between their ends, and of those ends."""
    if "reckoned_latitude" not in found:
        return np.nan, np.nan, np.nan
    place = s.motion.at(t).place
    latitude, longitude = gps.on_globe(s.site, place, 9)
    north, east = gps.radii(latitude)
    turned = (found["reckoned_longitude"][rows] - longitude + 180) % 360 - 180
    miss = east * np.radians(turned) + 1j * north * np.radians(
        found["reckoned_latitude"][rows] - latitude
    )
    line = np.interp(t, t[[0, -1]], (place + miss)[[0, -1]])
    return rms(miss) * np.sqrt(2), rms(line - place) * np.sqrt(2), abs(miss[[0, -1]]).max()


def hold(s, truth, found, dive):
    first, last = (
        np.nanargmin(abs(found["time"] - found[end][dive])) for end in ("dive_start", "dive_end")
    )
    rows = np.arange(first, last + 1)
    t = s.starts[found["ensemble_number"][rows].astype(int) - 1]
    path, depths = s.motion.at(np.linspace(t[0], t[-1], 400)), found["dive_depth"]
    below = instrument.cell_geometry(s)[1][0, 0 if s.deep else 1] * (-1 if s.up else 1)
    mean, at_head = (s.sea.current(path.t, path.place, path.depth + z).mean() for z in (below, 0))
    profile = s.sea.current(path.t, path.place, depths[:, None]).mean(1)
    locked = found["dive_locked_share"][dive] > 0
    return Dive(
        "deep glider" if s.deep else f"{s.kind}, {'lock' if locked else 'no lock'}",
        given(found, "dive_current", dive, mean, at_head),
        given(found, "dive_profile", dive, profile, sampled_profile(s, truth, found, rows, depths)),
        s.kind != "lowered" and not s.head.phased and not locked,
        *misses(s, found, rows, t),
    )


def convert(folder, files, *options):
    options = ("-qf", "--currents", "--no-residue", "--compress", "none", *(options or ["-j1"]))
    run = pd0nc(
        "convert", *options, "-m", "sea.yaml", "-o", "sea.nc", *files, code=None, cwd=folder
    )
    return {} if run.returncode else values(folder / "sea.nc")


def turn_to_true_north(s, found, path):
    if attributes(path, "dive_profile_east").get("north_reference") == "magnetic":
        profile = vector(found, "dive_profile") * towards(s.site.declination) / towards(0)
        found |= {"dive_profile_east": profile.real, "dive_profile_north": profile.imag}


def wrong_values(dive):
    for name, found in (("mean current", dive.mean), ("nodes", dive.nodes)):
        errors = abs(found["error"][found["flag"] == 1])
        if count := np.sum(errors > SPEED_TOLERANCE):
            yield f"WRONG {name}: {count} by up to {errors.max():.2f} m/s"


def shortfalls(s, dive):
    """What a sound dive owes besides."""
    if not len(dive.mean):
        yield "LOST mean current"
    if s.deep == bool(len(dive.nodes)):
        yield "WRONG profile without shear" if s.deep else "LOST profile"
    if dive.in_doubt and (dive.nodes["flag"] == 1).any():
        yield "WRONG flag for an unknown false shear"
    if dive.end_miss > END_TOLERANCE:
        yield f"WRONG end, by {dive.end_miss:.0f} m"


def judge(case, folder):
    s, truth = case.scenario, diving.record(case, folder)
    names = {trouble.name for trouble in s.troubles}
    faults = [note for note in truth.notes if note.split(" (")[0] not in names]
    verdict = Verdict(f"seed {case.seed} [{s}] {' + '.join(faults) or 'sound'}")
    found = convert(folder, truth.files)
    if "dive_time" in found:
        turn_to_true_north(s, found, folder / "sea.nc")
        verdict.dives = [hold(s, truth, found, dive) for dive in range(len(found["dive_time"]))]
    if not faults and len(verdict.dives) != s.dives:
        verdict.violations.append(f"LOST count: {len(verdict.dives)} dives")
    for dive in verdict.dives:
        verdict.violations += [*wrong_values(dive), *(() if faults else shortfalls(s, dive))]
    return verdict


def pooled(dives, name):
    return np.concatenate([np.empty(0, VALUE), *(getattr(dive, name) for dive in dives)])


def position_misses(dives):
    """The rms of the reckoned positions, and that of straight lines."""
    pairs = np.array([(dive.reckoned_miss, dive.straight_miss) for dive in dives])
    return np.sqrt(np.ma.masked_invalid(pairs**2).mean(0).filled(np.nan))


def broken_promises(dives):
    """Of many sound dives together."""
    for name in ("mean", "nodes"):
        found = pooled(dives, name)
        if rms(found["error"]) > RMS_TOLERANCE:
            yield f"{name}: {rms(found['error']):.3f} m/s rms"
        if covered(found) < LEAST_COVERED:
            yield f"{name}: only {covered(found):.0%} lie within twice the uncertainty"
        may_pass = [dive for dive in dives if name == "mean" or not dive.in_doubt]
        flags = pooled(may_pass, name)["flag"]
        if np.sum(flags == 1) < LEAST_PASSING * len(flags):
            yield f"{name}: only {np.mean(flags == 1):.0%} pass"
    reckoned, straight = position_misses(dives)
    if not reckoned * min(LEAST_GAINS[dive.kind.split(",")[0]] for dive in dives) < straight:
        yield f"positions: {reckoned:.0f} m rms, and {straight:.0f} m on a straight line"
