"""Builds the release that the benchmark compares with."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
COMMIT = "56ffc4e9b3411a260d62a8cc057d74608f0047d1"  # 1.0.0


def build(folder: Path) -> Path | None:
    """The program, which stays in `folder` for the next run; None if it cannot be built."""
    program = folder / "pd0nc"
    if program.exists():
        return program.resolve()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    steps = [
        ["git", "-C", str(SOURCE), "archive", "-o", str(folder.resolve() / "source.tar"), COMMIT],
        ["tar", "-xf", "source.tar"],
        ["autoreconf", "--install"],
        ["./configure"],
        ["make", f"-j{os.cpu_count()}", "pd0nc"],
    ]
    try:
        with (folder / "build.log").open("w") as log:
            for step in steps:
                subprocess.run(
                    step, cwd=folder, env=environment, stdout=log, stderr=log, check=True
                )
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"1.0.0 cannot be built ({error}); see {folder}/build.log", file=sys.stderr)
        return None
    return program.resolve()
