"""Runs a case with one program, and keeps all that each of its commands gave."""

import contextlib
import fcntl
import hashlib
import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from support import RECORDINGS, ROOT

# Each case's folder has these links, so that no command holds an absolute path.
INPUTS = {
    "data": ROOT / "data",
    "metadata": ROOT / "metadata",
    "formats": ROOT / "tests" / "archives",
    "recordings": RECORDINGS,
    "cases": RECORDINGS.parent / "cases",
    "deliveries": RECORDINGS.parent / "deliveries",
}
EPOCH = 1_750_000_000
SETTINGS = {"SOURCE_DATE_EPOCH": str(EPOCH), "LC_ALL": "C.UTF-8", "TZ": "UTC"}


@dataclass
class Put:
    """Writes text, bytes, or a file's bytes up to `size`. None removes the file."""

    name: str
    content: str | bytes | Path | None
    size: int | None = None
    newer: str = ""  # more text, with keys that the release does not know and is not given


@dataclass
class Released:
    """A command that the release runs on both sides, to make an input for the later ones."""

    command: str


def put(step, folder, when, is_release):
    path, content = folder / step.name, step.content
    if step.newer and not is_release:
        content += step.newer
    if content is None:
        path.unlink()
        return
    if isinstance(content, Path):
        content = (folder / content).read_bytes()[: step.size]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    os.utime(path, (when, when))


def execute(program, command, folder):
    """`*` is expanded, and `< FILE` at the end is standard input."""
    command, _, source = command.partition(" < ")
    words = []
    for word in shlex.split(command):
        found = sorted(str(p.relative_to(folder)) for p in folder.glob(word)) if "*" in word else []
        words += found or [word]
    try:
        result = subprocess.run(
            ["pd0nc", *words],
            executable=program,
            cwd=folder,
            env=os.environ | SETTINGS,
            input=(folder / source).read_bytes() if source else b"",
            capture_output=True,
            timeout=600,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return "none: it hung", b"", b""
    errors = result.stderr.splitlines(keepends=True)
    if words[0] == "ingest":  # its lines and its children's come in any order, even with -j1
        errors.sort()
    return result.returncode, result.stdout, b"".join(errors)


def files(folder):
    """The digest of each file, but for the notes that `ingest` keeps for itself."""
    found = {}
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name != ".pd0nc"]
        for path in (Path(parent, name) for name in names if not name.startswith(".published-")):
            if not path.is_symlink():
                found[str(path.relative_to(folder))] = hashlib.sha256(path.read_bytes()).hexdigest()
    return found


@contextlib.contextmanager
def fresh(folder):
    """Both programs run at one path, because `erddap` prints it and a hash of it."""
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        try:
            for link, target in INPUTS.items():
                (folder / link).symlink_to(target)
            yield
        finally:
            shutil.rmtree(folder)


def run(steps, program, release, folder, store):
    """For each command: its exit code, its two streams, and the files that it changed. Each is
    given by its digest, under which it is kept in `store`, or by None if it was removed."""
    results = {}
    with fresh(folder):
        for number, step in enumerate(steps):
            if isinstance(step, Put):
                put(step, folder, EPOCH - 1_000_000 + number, program == release)
            elif isinstance(step, Released):
                code, _, errors = execute(release, step.command, folder)
                assert code == 0, (step, errors)
            else:
                before = files(folder)
                outcome = execute(program, step, folder)
                after = files(folder)
                names = sorted(before | after)
                changed = {n: after.get(n) for n in names if before.get(n) != after.get(n)}
                for path, digest in changed.items():
                    if digest:
                        shutil.copyfile(folder / path, store / digest)
                results[f"{len(results) + 1}. {step}"] = (*outcome, changed)
    return results
