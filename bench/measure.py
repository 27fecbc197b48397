"""Times commands, and prints rows of a table."""

import shutil
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

MB = 1_000_000


@dataclass
class Command:
    words: Sequence[str | Path]
    writes: Path | None = None  # removed before each run


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s"


def run_once(command: Command, work: Path) -> Cost:
    """Standard output goes to the file `stdout` in `work`."""
    if command.writes and command.writes.is_dir():
        shutil.rmtree(command.writes)
    elif command.writes:
        command.writes.unlink(missing_ok=True)
    subprocess.run(["sync"], check=True)
    timed: list[str | Path] = ["/usr/bin/time", "-f", "%M", "-o", work / "peak", *command.words]
    with (work / "stdout").open("wb") as stdout:
        start = time.perf_counter()
        done = subprocess.run(timed, stdout=stdout, stderr=subprocess.PIPE, check=False)
        seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(f"{command.words} failed:\n{done.stderr.decode(errors='replace')}")
    return Cost(seconds, int((work / "peak").read_text()) * 1024 / MB)


def race(commands: Sequence[Command], work: Path, runs: int) -> list[Cost]:
    """Each one's median time and largest peak of memory. They take turns, so that a slow spell of
    the machine falls on all of them."""
    rounds = [[run_once(command, work) for command in commands] for _ in range(runs)]
    return [
        Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))
        for costs in zip(*rounds, strict=True)
    ]


def row(what: str, measured: str, target: str = "", met: bool | None = None) -> None:
    verdict = {None: "", True: "met", False: "**missed**"}[met]
    print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)
