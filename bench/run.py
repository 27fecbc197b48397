"""Measures pd0nc against its targets, and prints the table of docs/performance.md."""

import argparse
import os
import tempfile
from pathlib import Path

import releases
from tables import BASELINE, PARTS, Bench


def main() -> None:
    beside = releases.SOURCE.parent / "shared" / "recordings"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument(
        "--recordings", type=Path, default=os.environ.get("PD0NC_RECORDINGS", beside)
    )
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    call = parser.parse_args()
    chosen = call.only or list(PARTS)
    old = releases.program(BASELINE) if {"speed", "ingest", "currents"} & set(chosen) else None
    print("| What | Measured | Target | |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory(prefix="bench-", dir=".") as work:
        bench = Bench(call.program.resolve(), old, call.recordings, Path(work).resolve())
        for name in chosen:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
