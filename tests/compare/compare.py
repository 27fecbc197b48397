"""Compares $PD0NC with a release, case by case, and prints each difference."""

import argparse
import collections
import functools
import hashlib
import os
import pickle
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path += [str(Path(__file__).resolve().parents[2] / name) for name in ("tests", "bench")]

import contents
import intended
import releases
import running
from cases import RELEASE, every_case
from differences import ABSENT, Difference, between, between_files
from support import PROGRAM

SHOWN = 12  # differences in a case, without --verbose


def fingerprint(release):
    """A digest of all that the release's results depend on, beyond a case's own steps."""
    digest = hashlib.sha256(bytes(release))
    for path in (release, Path(running.__file__), Path(contents.__file__)):
        digest.update(path.read_bytes())
    for name, folder in running.INPUTS.items():
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix not in (".md", ".py", ".pyc"):
                digest.update(bytes(name / path.relative_to(folder)) + path.read_bytes())
    return digest.hexdigest()[:16]


def cached(path, make):
    """Several comparisons may share the cache, so an entry appears whole."""
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(make()))
        draft.rename(path)
    return pickle.loads(path.read_bytes())


def compare_case(steps, program, release, cache):
    """The release's exit code for each command, and the differences."""
    key = hashlib.sha256(repr(steps).encode()).hexdigest()
    folder = cache / f"{key}.work"

    def run_release():
        with tempfile.TemporaryDirectory(dir=cache) as draft:
            results = running.run(steps, release, release, folder, Path(draft))
            for path in Path(draft).iterdir():
                path.rename(cache / path.name)
        return results

    olds = cached(cache / f"{key}.case", run_release)
    found = []
    with tempfile.TemporaryDirectory(prefix="compare-") as store:
        for command, new in running.run(steps, program, release, folder, Path(store)).items():
            old = olds[command]
            found += between(streams(*old[:3]), streams(*new[:3]), (command,))
            for name in old[3] | new[3]:
                digests = old[3].get(name, ABSENT), new[3].get(name, ABSENT)
                found += compare_file(*digests, cache, Path(store), (command, name))
    return {command: old[0] for command, old in olds.items()}, found


def streams(code, output, errors):
    return {"exit code": code, "stdout": contents.stream(output), "stderr": contents.text(errors)}


def compare_file(old, new, cache, store, where):
    if old == new:
        return []
    if {old, new} & {None, ABSENT}:
        words = {None: "removed", ABSENT: "not written"}
        return [Difference(where, words.get(old, "written"), words.get(new, "written"))]
    known = cached(cache / f"{old}.contents", lambda: contents.of_file(cache / old))
    return between_files(cache / old, store / new, where, known)


def version(program):
    return subprocess.check_output([program, "--version"], text=True).split()[1]


def compare(cases, program, release, verbose=False):
    """Prints the differences that are not intended, and returns how many cases have any."""
    cache = release.with_name("compared") / fingerprint(release)
    cache.mkdir(parents=True, exist_ok=True)
    versions = version(release), version(program)
    work = functools.partial(compare_case, program=program, release=release, cache=cache)
    reasons, commands, failed = collections.Counter(), 0, 0
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for name, (codes, found) in zip(cases, pool.map(work, cases.values()), strict=True):
            whys = [intended.reason(name, difference, versions) for difference in found]
            wrong = [difference for difference, why in zip(found, whys, strict=True) if not why]
            reasons.update(filter(None, whys))
            commands += len(codes)
            failed += bool(wrong)
            if wrong or verbose:
                print(f"{'DIFFERS' if wrong else 'same'}: {name}")
            if verbose:
                print(*(f"  {step} (exit {code})" for step, code in codes.items()), sep="\n")
            for difference in wrong if verbose else wrong[:SHOWN]:
                print(difference, flush=True)
            if len(wrong) > SHOWN and not verbose:
                print(f"  ... and {len(wrong) - SHOWN} more, which --verbose shows")
    for why, count in reasons.items():
        print(f"intended, {count} times: {why}")
    print(f"{failed} of {len(cases)} cases ({commands} commands) differ from {versions[0]}")
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases with all of these in their name")
    parser.add_argument("-l", "--list", action="store_true", help="only name the cases")
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="print every command and every difference"
    )
    call = parser.parse_args()
    for name, folder in running.INPUTS.items():
        if not folder.exists():
            print(f"SKIPPED: all that needs the {name}; see PD0NC_RECORDINGS in docs/testing.md")
    cases = {name: steps for name, steps in every_case() if all(w in name for w in call.words)}
    if not cases:
        parser.error(f"no case has {' and '.join(call.words)} in its name")
    if call.list:
        print(*cases, sep="\n")
        return 0
    if not PROGRAM.exists():
        parser.error(f"there is no {PROGRAM}: build it, or set PD0NC")
    release = releases.program(RELEASE)
    return 1 if not release or compare(cases, PROGRAM, release, call.verbose) else 0


if __name__ == "__main__":
    sys.exit(main())
