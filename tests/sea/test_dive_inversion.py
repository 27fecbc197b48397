"""Holds a profile against a dense solution of the equations in docs/dives.md, in which the
platform's velocity in each ensemble is an unknown too."""

from pathlib import Path

import numpy as np
import pytest

import diving
import heads
import scenarios
import simulation
from dive_judging import convert, vector
from water import M2

STEP = 5


def one_dive(clearance):
    """To 40 m, with no gap in its echo. Returns the variables, cut down to its rows."""
    draw = simulation.stream(0, "inversion")
    sea = diving.sheared_sea(draw, 40, [clearance], 6)
    sea.deepest = sea.shallowest
    motion = diving.gliding(draw, sea, 1, 40, 1)
    s = diving.recorded(draw, "glider", heads.PATHFINDER, sea, motion, 4)
    scenarios.tell_the_truth(draw, s)
    simulation.simulate(simulation.Case(0, s, diving.IMPERFECTIONS), Path())
    found = convert(Path(), ["sea.pd0"])
    rows = (found["time"] >= found["dive_start"]) & (found["time"] <= found["dive_end"])
    return {name: v[rows] if v.shape[:1] == rows.shape else v for name, v in found.items()}


def interpolation(depths, count):
    return np.maximum(1 - abs(depths[:, None] / STEP - np.arange(count)), 0)


def solve_densely(found):
    """Returns the nodes, their formal variances, and their metres from what holds the profile."""
    passes, count = found["relative_velocity_qc"] == 1, len(found["dive_depth"])
    relative = np.where(passes, vector(found, "relative_velocity"), np.nan)
    squares = abs(relative[:, 2:] - relative[:, :-2]) ** 2 / 4
    pairs = np.isfinite(squares).sum(1).cumsum()
    noise_so_far = np.where(pairs < 100, 0.1, np.sqrt(np.nansum(squares, 1).cumsum() / pairs))
    noise, locked = noise_so_far[-1], found["current_reference"] == 1
    lock = np.nanmean(vector(found, "current")[locked] - relative[locked], 1)
    times = np.gradient(found["time"]) * np.r_[0.5, np.ones(len(passes) - 2), 0.5]
    nearest = passes & (passes.cumsum(1) <= 3)
    path = times @ interpolation(np.mean(found["cell_depth"], 1, where=nearest), count)
    path /= times.sum()
    phase = np.exp(1j * M2 * (found["time"] - found["time"][0]))
    in_lock = np.average(phase[locked], weights=times[locked]) if locked.any() else 0
    tide = max(0.2 * abs(in_lock - np.average(phase, weights=times)), 1e-6)

    # The unknowns: the nodes, the platform's velocities, and the tide during the lock.
    unknowns = np.eye(count + len(passes) + 1)
    nodes, platform, offset = unknowns[:count], unknowns[count:-1], unknowns[-1:]
    cells = interpolation(found["cell_depth"][passes], count)
    ensembles = np.nonzero(passes)[0]
    equations = [
        (cells @ nodes - platform[ensembles], relative[passes], noise),
        # To spare a pass, a lock is weighed against the cells by their noise so far.
        (platform[locked] + offset, lock, 0.02 * noise / noise_so_far[locked]),
        (offset, [0], tide),
        (np.diff(nodes, axis=0), np.zeros(count - 1), 0.03 * np.sqrt(STEP)),
        (path[None] @ nodes, vector(found, "dive_current"), found["dive_current_uncertainty"]),
    ]
    matrix = np.vstack([rows / np.reshape(error, (-1, 1)) for rows, _, error in equations])
    right = np.concatenate([np.divide(values, error) for _, values, error in equations])
    solution = np.linalg.lstsq(matrix, np.stack([right.real, right.imag], 1), rcond=None)[0]
    variances = np.diag(np.linalg.inv(matrix.T @ matrix))

    depths = found["dive_depth"]
    held = depths[cells[locked[ensembles]].any(0)] if locked.any() else [path @ depths]
    return solution[:count] @ [1, 1j], variances[:count], abs(depths[:, None] - held).min(1)


@pytest.mark.parametrize(
    ("clearance", "least_locked", "most_locked"), [(900, 0, 0), (52, 0.1, 0.7), (25, 0.95, 1)]
)
def test_a_profile_is_the_least_squares_solution(clearance, least_locked, most_locked):
    found = one_dive(clearance)
    assert least_locked <= found["dive_locked_share"] <= most_locked
    expected, variances, metres = solve_densely(found)
    bend = np.pad(abs(np.diff(expected, 2)), 1, "edge") / 6 / np.sqrt(2)
    by_lock = np.maximum(0.01, 0.02 * abs(expected)) * (most_locked > 0)
    uncertainty = np.sqrt(variances + (0.001 * metres) ** 2 + bend**2 + by_lock**2)
    given = found["dive_profile_qc"][0] < 9
    assert given.sum() >= 9 and abs(expected[given] - expected[given][0]).max() > 0.3
    assert abs(vector(found, "dive_profile")[0] - expected)[given].max() < 0.002
    assert abs(found["dive_profile_uncertainty"][0] - uncertainty)[given].max() < 0.001
