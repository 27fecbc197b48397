#!/usr/bin/env python3
"""Puts pd0nc through the simulated sea, and prints each violation and a summary by fault.

PD0NC names the program. A seed decides the scenario, and the faults unless they are named. To see
one line again, give its seed, its faults and, if it says so, --long.
"""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent))

import faults
import page
import simulation
from judging import judge
from scenarios import pick

LONG_EVERY = 100  # seeds


def drawn_case(seed):
    """A fifth are sound and a fifth have two faults. A long one has a passing fault, or none."""
    draw, long = simulation.stream(seed, "faults"), seed % LONG_EVERY == LONG_EVERY - 1
    names = [name for name, f in faults.FAULTS.items() if not long or f.when != faults.ALWAYS]
    count = pick(draw, 0, 1, 1, 1, 1 if long else 2)
    while True:
        chosen = [pick(draw, *names) for _ in range(count)]
        if len({faults.GROUP[name] for name in chosen}) == count:
            try:
                return simulation.case(seed, chosen, long)
            except simulation.Impossible:
                continue


def trial(options, job):
    seed, names = job
    case = drawn_case(seed) if names is None else simulation.case(seed, names, options.long)
    names = [fault.name for fault in case.faults]
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep / "-".join([str(seed), *names]) if options.keep else Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        verdict, truth = judge(case, folder)
        if options.keep:
            np.savez(folder / "truth.npz", **vars(truth))
    return names, verdict


def seeds(text):
    first, _, end = text.partition(":")
    return range(int(first), int(end or int(first) + 1))


def trial_parser(description, usual_seeds):
    """With the options that every kind of trial takes."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--seeds", type=seeds, default=usual_seeds, metavar="A[:B]", help="from A to before B")
    add("--fault", action="append", choices=faults.FAULTS, metavar="NAME", help="twice for a pair")
    add("--each", nargs="?", const="", metavar="WORD", help="each fault with WORD in its name")
    add("--keep", type=Path, metavar="DIR", help="keep each case's files there")
    add("--jobs", type=int, default=1, metavar="N", help="cases to try at once")
    add("--most", type=int, default=0, metavar="N", help="violations with which it still succeeds")
    add("--verbose", "-v", action="store_true", help="print every case")
    return parser


def arguments():
    parser = trial_parser(__doc__, "0:500")
    add = parser.add_argument
    add("--sound", action="store_true", help="no fault")
    add("--long", action="store_true", help="long recordings, with --fault, --each or --sound")
    add("--page", action="store_true", help="only print docs/faults.md")
    return parser.parse_args()


def print_summary(tally):
    print()
    for name, outcomes in sorted(tally.items()):
        print(f"{name:22}", ", ".join(f"{n} {outcome}" for outcome, n in sorted(outcomes.items())))
    total = sum(tally.values(), Counter())
    violations = sum(n for outcome, n in total.items() if outcome.isupper())
    print(f"{violations} violations in {total.total()} cases; {total['limit']} at a known limit")
    return violations


def main():
    options = arguments()
    if options.page:
        print(page.markdown(), end="")
        return 0
    choices = [[] if options.sound else options.fault]
    if options.each is not None:
        choices = [[name] for name in faults.FAULTS if options.each in name]
    jobs = [(seed, names) for names in choices for seed in options.seeds]
    tally = defaultdict(Counter)
    with ProcessPoolExecutor(options.jobs) as pool:
        for names, verdict in pool.map(partial(trial, options), jobs):
            tally["(pairs)" if names[1:] else names[0] if names else "(sound)"][
                verdict.outcome
            ] += 1
            if verdict.violation or options.verbose:
                print(verdict, flush=True)
            if options.verbose:
                print("".join(f"    {text}\n" for text in verdict.result.warnings), end="")
    return 1 if print_summary(tally) > options.most else 0


if __name__ == "__main__":
    sys.exit(main())
