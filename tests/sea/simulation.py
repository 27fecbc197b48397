"""From a seed and the names of some faults to a recording and its truth."""

import zlib
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

import faults
import gps
import instrument
import scenarios
import writing
from scenarios import pick

SCENARIOS_TRIED = 400


class Impossible(Exception):
    """The faults do not happen on one platform."""


@dataclass
class Case:
    seed: int
    scenario: scenarios.Scenario
    faults: list
    long: bool = False

    @property
    def hidden(self):
        return any(fault.hidden_in(self.scenario) for fault in self.faults)


def stream(seed, purpose):
    """Each purpose has its own random numbers, so that a change to one leaves the others."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def case(seed, names=(), long=False):
    """With the first scenario of that seed in which all the faults can happen."""
    chosen = [faults.FAULTS[name] for name in names]
    draw = stream(seed, " ".join(["scenario", *names]))
    for _ in range(SCENARIOS_TRIED):
        s = scenarios.scenario(draw, long)
        if all(fault.applies(s) for fault in chosen):
            return Case(seed, s, chosen, long)
    raise Impossible(" with ".join(names))


def spell(draw, when, long):
    """Its start and end, as shares of the recording. That of a long recording is short."""
    passing = [how for how in when if how != "always"]
    how = pick(draw, *(passing if long and passing else when))
    if how == "always":
        return -np.inf, np.inf
    length = draw.uniform(0.025, 0.06) if long else np.exp(draw.uniform(np.log(0.03), np.log(0.6)))
    start = draw.uniform(0.02, 0.98 - length)
    return (start, start + length) if how == "spell" else (1 - length, np.inf)


def simulate(case, folder):
    """Writes the files. Returns the truth, with the faults' sizes as `notes`. Call it only once."""
    s, notes = case.scenario, []

    def spoiled(stage, it):
        for fault in (fault for fault in case.faults if fault.stage == stage):
            draw = stream(case.seed, fault.name)
            start, end = spell(draw, fault.when, case.long)
            on = (it.t >= start * s.duration) & (it.t < end * s.duration)
            times = f"from {start:.0%} to {min(end, 1):.0%}" if start > 0 else None
            details = ", ".join(filter(None, (fault.spoil(it, s, draw, on), times)))
            notes.append(f"{fault.name} ({details})" if details else fault.name)
        return it

    draw = stream(case.seed, "noise")
    spoiled(faults.SETUP, s.motion)
    state = s.motion.at(instrument.ping_times(s))
    sensors = spoiled(faults.SENSORS, instrument.sense(draw, s, state))
    rays = instrument.aim(s, state, sensors)
    pings = instrument.listen(draw, s, state, rays)
    truth = instrument.truth(s, state, rays, pings)
    instrument.add_noise(draw, s, spoiled(faults.PINGS, pings))
    truth.in_water &= (state.depth > 0).any(1)[:, None]
    record = spoiled(faults.RECORD, instrument.ensembles(s, sensors, pings))
    fixes = spoiled(faults.FIXES, gps.fixes(draw, s)) if s.fixes else None
    writing.write(folder, s, record, fixes)
    return SimpleNamespace(**vars(truth), notes=notes)
