"""Builds earlier releases from the git history, for whatever compares with them.

Each stays in a folder of its own, as VERSION/pd0nc, under $PD0NC_RELEASES or else build/releases.
A program that is there already is used as it is. As a script: releases.py VERSION...
"""

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
FOLDER = Path(os.environ.get("PD0NC_RELEASES") or SOURCE / "build" / "releases").resolve()
COMMITS = {
    "1.0.0": "56ffc4e9b3411a260d62a8cc057d74608f0047d1",
    "1.1.0": "b9e2f3011e471e227d457a7d2eb48f9034e2c51d",
}


def program(version: str) -> Path | None:
    """The release's program; None, with the reason on standard error, if it cannot be built."""
    path = FOLDER / version / "pd0nc"
    if path.exists():
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_name("build.log").open("a") as log:
        fcntl.flock(log, fcntl.LOCK_EX)  # tests may ask from several processes at once
        try:
            if not path.exists():
                build(COMMITS[version], path, log.fileno())
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"{version} cannot be built ({error}); see {log.name}", file=sys.stderr)
            return None
    return path


def source_file(version: str, path: str) -> bytes:
    """A file of the release's source tree."""
    command = ["git", "-C", str(SOURCE), "show", f"{COMMITS[version]}:{path}"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def build(commit: str, path: Path, log: int) -> None:
    tree = path.with_name("source")
    shutil.rmtree(tree, ignore_errors=True)
    tree.mkdir()
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    for step in (
        ["git", "-C", str(SOURCE), "archive", "-o", str(tree / "source.tar"), commit],
        ["tar", "-xf", "source.tar"],
        ["autoreconf", "--install"],
        ["./configure"],
        ["make", f"-j{os.cpu_count()}", "pd0nc"],
    ):
        subprocess.run(step, cwd=tree, env=environment, stdout=log, stderr=log, check=True)
    (tree / "pd0nc").rename(path)
    shutil.rmtree(tree)


if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= COMMITS.keys():
        sys.exit(f"usage: releases.py VERSION..., of {', '.join(COMMITS)}")
    for wanted in sys.argv[1:]:
        print(program(wanted) or sys.exit(1))
