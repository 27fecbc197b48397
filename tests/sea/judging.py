"""Converts a simulated recording, and holds the result against the truth.

1. Nothing wrong passes, unless a check fails.
2. Nothing sound is refused.
3. The line of metadata that a failed check offers leads to the truth.
"""

import json
import re
from dataclasses import dataclass, field

import netCDF4
import numpy as np
import yaml

from simulation import simulate
from support import pd0nc
from water import towards

SPEED_TOLERANCE = 0.15  # m/s
DEPTH_TOLERANCE = 2  # cells
TIME_TOLERANCE = 86_400  # s; a smaller error counts by what the tide does in that time
MOST_WRONG = 0.02  # of the cells that pass
LEAST_KEPT = 0.7  # of the clean cells
FEW = 3  # wrong cells, which noise alone may give among a handful that pass
FEW_CLEAN = 200  # too few for a share of them to mean anything
REMEDIES = 3


@dataclass
class Result:
    """Of one conversion."""

    error: str = ""
    checks: list = field(default_factory=list)
    warnings: list = field(default_factory=list)
    passed: int = 0
    wrong: int = 0
    kept: float | None = None  # the share of the clean cells that pass, with a depth
    how_wrong: str = ""

    @property
    def failed(self):
        return [check["name"] for check in self.checks if check["verdict"] == "fail"]

    @property
    def misleads(self):
        return not self.failed and self.wrong > max(MOST_WRONG * self.passed, FEW)

    def __str__(self):
        if self.error:
            return self.error
        wrong = f"{self.wrong / max(self.passed, 1):.1%} of {self.passed} wrong{self.how_wrong}"
        kept = "" if self.kept is None else f"; {self.kept:.0%} of the clean pass"
        verdicts = (f"{c['name']} {c['verdict']} {c['value']}" for c in self.checks)
        return f"{wrong}{kept}; checks: {', '.join(verdicts) or 'none'}"


@dataclass
class Verdict:
    """docs/testing.md explains each `outcome`. That of a violation is in capitals."""

    outcome: str
    title: str
    result: Result
    remedies: list

    @property
    def violation(self):
        return self.outcome.isupper()

    def __str__(self):
        after = f" after {json.dumps(self.remedies, default=str)}" if self.remedies else ""
        return f"{self.outcome} {self.title}{after}: {self.result}"


def read(path):
    with netCDF4.Dataset(path) as file:
        names = ("time", "current_east", "current_north", "current_qc", "cell_depth")
        found = {
            name: np.ma.filled(file[name][...].astype(float), np.nan)
            for name in names
            if name in file.variables
        }
        north = "current_east" in found and getattr(file["current_east"], "north_reference", "")
    return found, north == "magnetic"


def errors(s, truth, found, magnetic):
    """Of each cell: that of its velocity, in m/s, and of its depth, in cells."""
    late = np.nan_to_num(found["time"] - s.site.date.timestamp() - truth.start)
    tide = s.sea.tidal_current(truth.start + late) - s.sea.tidal_current(truth.start)
    current = found["current_east"] + 1j * found["current_north"]
    if magnetic:
        current *= towards(s.site.declination) / towards(0)
    speed = abs(current - truth.current - tide[:, None])
    speed[abs(late) > TIME_TOLERANCE] = np.inf
    depth = abs(found.get("cell_depth", np.nan) - truth.depth) / truth.cell[:, None]
    return speed, depth


def compare(result, s, truth, path):
    found, magnetic = read(path)
    passing = found.get("current_qc", np.zeros_like(truth.depth)) == 1
    placed = np.isfinite(found.get("cell_depth", np.nan))
    result.passed = int(passing.sum())
    if truth.clean.sum() >= FEW_CLEAN:
        result.kept = (passing & placed)[truth.clean].mean()
    if not result.passed:
        return
    speed, depth = errors(s, truth, found, magnetic)
    dry = passing & ~truth.in_water
    off, misplaced = passing & ~(speed <= SPEED_TOLERANCE), passing & (depth > DEPTH_TOLERANCE)
    result.wrong = int((dry | off | misplaced).sum())
    parts = [f"{dry.sum()} out of the water"] if dry.any() else []
    for cells, error, unit in ((off, speed, "m/s"), (misplaced, depth, "cells")):
        if cells.any():
            parts.append(f"{cells.sum()} by {np.median(error[cells]):.2f} {unit}")
    if (passing & ~placed).any():
        parts.append(f"{(passing & ~placed).sum()} pass without a depth")
    result.how_wrong = f" ({', '.join(parts)})" if parts else ""


def convert(folder, s, truth, remedies):
    layers = ["-m", "sea.yaml"]
    if remedies:
        merged = {key: value for remedy in remedies for key, value in remedy.items()}
        (folder / "remedy.yaml").write_text(yaml.safe_dump({"deployment": merged}), "utf-8")
        layers += ["-m", "remedy.yaml"]
    options = ("-qf", "-j1", "--currents", "--no-residue", "--compress", "none", "--report", "-")
    run = pd0nc("convert", *options, *layers, "-o", "sea.nc", "sea.pd0", code=None, cwd=folder)
    if run.returncode:
        return Result(error=f"exit code {run.returncode}: {run.stderr.strip()}")
    report = json.loads(run.stdout)
    result = Result(checks=report.get("checks", []), warnings=report["warnings"])
    compare(result, s, truth, folder / "sea.nc")
    return result


def offer(warning, known):
    """The first remedy in a warning. A placeholder such as N is filled in from what is `known`."""
    match = re.search(r"'(\w+: [^']+)'(?: with '(\w+: [^']+)')?", warning)
    remedy = yaml.safe_load("\n".join(filter(None, match.groups()))) if match else {}
    blanks = [key for key, value in remedy.items() if isinstance(value, str) and value.isupper()]
    blanks = [key for key in blanks if remedy[key] != "UTC"]
    if any(key not in known for key in blanks):
        return {}
    return remedy | {key: known[key] for key in blanks}


def next_remedy(result, known, tried):
    for name in result.failed:
        for warning in result.warnings:
            remedy = offer(warning, known) if f"the {name} check failed" in warning else {}
            if remedy and remedy not in tried:
                return remedy
    return None


def owner_knows(case, truth):
    """What the owner could look up. A depth is no use unless it was steady."""
    s, depths = case.scenario, truth.instrument_depth[truth.instrument_depth > 0]
    known = {"salinity": s.sea.salinity, "beam_angle": s.head.angle}
    if np.ptp(depths) < DEPTH_TOLERANCE * s.head.cell:
        known["instrument_depth"] = round(float(np.median(depths)), 2)
    return known


def outcome(case, first, last):
    """In capitals if a property is violated."""
    harmless = all(fault.harmless for fault in case.faults)
    if last.error:
        # A fault may take away what the metadata needs, such as the position for IGRF.
        declined = last is first and not harmless and last.error.startswith("exit code 2")
        return "refused" if declined else "ERROR"
    if harmless and first.failed:
        return "FALSE-ALARM"
    if last.misleads:
        return "limit" if case.hidden else "WRONG" if last is first else "WRONG-REMEDY"
    lost = last.kept is not None and last.kept < LEAST_KEPT
    if last.failed:
        curable = all(fault.curable_in(case.scenario) for fault in case.faults)
        return "UNSETTLED" if curable and not case.hidden else "refused"
    if lost:
        return "LOST" if harmless else "flagged"
    if not last.passed:
        return "empty"
    return "settled" if first.failed else "right"


def judge(case, folder):
    s, truth = case.scenario, simulate(case, folder)
    known, remedies = owner_knows(case, truth), []
    first = last = convert(folder, s, truth, remedies)
    while len(remedies) < REMEDIES and (remedy := next_remedy(last, known, remedies)):
        remedies.append(remedy)
        last = convert(folder, s, truth, remedies)
    title = f"seed {case.seed}{' long' * case.long} [{s}] {' + '.join(truth.notes) or 'sound'}"
    return Verdict(outcome(case, first, last), title, last, remedies), truth
