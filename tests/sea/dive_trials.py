#!/usr/bin/env python3
"""Puts pd0nc through simulated dives, and prints each violation and a summary.

PD0NC names the program. The summary of sound dives is by platform, and that of others by fault.
"""

import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent))

import diving
import faults
import simulation
from dive_judging import broken_promises, covered, judge, pooled, position_misses, rms
from trials import trial_parser


def trial(options, job):
    seed, names = job
    try:
        case = diving.case(seed, names)
    except simulation.Impossible:
        return None
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep / "-".join([str(seed), *names]) if options.keep else Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        return judge(case, folder)


def figures(found):
    if not len(found):
        return f"{0:6}{'':36}"
    other = found["other"][np.isfinite(found["other"])]
    return (
        f"{len(found):6} {rms(found['error']):6.3f} {rms(other):6.3f} "
        f"{np.median(found['uncertainty']):6.3f} {covered(found):7.1%} "
        f"{np.mean(found['flag'] == 1):6.0%}"
    )


def print_platforms(dives):
    """Returns the promises that a platform breaks."""
    groups = {
        kind: [d for d in dives if d.kind == kind] for kind in sorted({d.kind for d in dives})
    }
    columns = "given    rms  other stated  within   pass"
    print(f"\n{'':23}{'Mean currents':43}{'Nodes':42}Positions, m")
    print(f"{'':17}dives {columns}  {columns} reckoned straight")
    broken = []
    for kind, group in (groups | {"all": dives}).items():
        values = (figures(pooled(group, name)) for name in ("mean", "nodes"))
        print(
            f"{kind:17}{len(group):5}" + " ".join(values),
            *(f"{m:8.0f}" for m in position_misses(group)),
        )
        broken += (f"{kind}: {promise}" for promise in broken_promises(group))
    return broken


def outcome(verdict):
    flags = np.concatenate([pooled(verdict.dives, name)["flag"] for name in ("mean", "nodes")])
    return "WRONG" if verdict.violations else "right" if (flags == 1).any() else "refused"


def main():
    options = trial_parser(__doc__, "0:80").parse_args()
    choices = [options.fault or []]
    if options.each is not None:
        choices = [[name] for name in faults.FAULTS if options.each in name]
    jobs = [(seed, names) for names in choices for seed in options.seeds]
    dives, tally, violations = [], defaultdict(Counter), 0
    with ProcessPoolExecutor(options.jobs) as pool:
        for (_, names), verdict in zip(jobs, pool.map(partial(trial, options), jobs), strict=True):
            if not verdict:
                continue
            if verdict.violations or options.verbose:
                print(verdict, flush=True)
            violations += bool(verdict.violations)
            if names:
                tally[" + ".join(names)][outcome(verdict)] += 1
            else:
                dives += verdict.dives
    for name, outcomes in tally.items():
        print(f"{name:22}", ", ".join(f"{n} {word}" for word, n in sorted(outcomes.items())))
    broken = print_platforms(dives) if dives else []
    print(*broken, f"{violations} cases with a violation", sep="\n")
    return 1 if broken or violations > options.most else 0


if __name__ == "__main__":
    sys.exit(main())
