"""Finds where two outputs differ, and puts it into words."""

import difflib
from dataclasses import dataclass

import numpy as np

import contents

ABSENT = "(absent)"
WIDTH = 200
LINES = 6


@dataclass(frozen=True)
class Difference:
    where: tuple[str, ...]
    old: object
    new: object

    @property
    def subject(self):
        return " > ".join(self.where)

    def __str__(self):
        old, new = excerpts(self.old, self.new)
        lines = [f"  {self.subject}"]
        lines += [f"    old: {line}" for line in old] + [f"    new: {line}" for line in new]
        return "\n".join(lines).encode(errors="backslashreplace").decode()


def between(old, new, where=()):
    """Each difference. Order counts among the keys that both have, so a new key is only one."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from between(old.get(key, ABSENT), new.get(key, ABSENT), (*where, key))
        orders = [key for key in old if key in new], [key for key in new if key in old]
        if orders[0] != orders[1]:
            start = shared_start(*orders)
            yield Difference((*where, "order"), *(", ".join(keys[start:]) for keys in orders))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from between(*pair, (*where, f"[{number}]"))
    elif type(old) is not type(new) or old != new or (type(old) is float and str(old) != str(new)):
        yield Difference(where, old, new)


def shared_start(old, new):
    pairs = enumerate(zip(old, new, strict=False))
    return next((n for n, (a, b) in pairs if a != b), min(len(old), len(new)))


def between_files(old_path, new_path, where=(), old=None):
    """`old` is the old file's contents, if they are at hand."""
    found = list(between(old or contents.of_file(old_path), contents.of_file(new_path), where))
    numeric = [d for d in found if type(d.old) is type(d.new) is contents.Values]
    if not numeric:
        return found
    olds = contents.load(old_path, [d.old for d in numeric])
    news = contents.load(new_path, [d.new for d in numeric])
    worded = {d.where: in_words(*pair) for d, *pair in zip(numeric, olds, news, strict=True)}
    return [Difference(d.where, *worded[d.where]) if d.where in worded else d for d in found]


def in_words(old, new):
    if (old.shape, old.dtype) != (new.shape, new.dtype):
        return [f"{data.dtype} {data.shape}: {data.ravel()[:4]} ..." for data in (old, new)]
    bits = [data.reshape(-1, 1).view("u1") for data in (old, new)]
    (changed,) = np.nonzero((bits[0] != bits[1]).any(axis=1))
    before, after = old.ravel()[changed], new.ravel()[changed]
    place = [int(index) for index in np.unravel_index(changed[0], old.shape)]
    extent = f"{len(changed)} of {old.size} differ"
    if old.dtype.kind != "S":
        with np.errstate(invalid="ignore"):
            extent += f", by up to {np.fmax.reduce(abs(after.astype(float) - before)):g}"
    return (
        f"{contents.spelt(before[0])} at {place}",
        f"{contents.spelt(after[0])} at {place}; {extent}",
    )


def excerpts(old, new):
    """The lines that differ, each cut down to the part where it does."""
    old, new = (lines_of(value) for value in (old, new))
    edits = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    edits = [edit for edit in edits if edit[0] != "equal"]
    if edits:
        old = [line for _, start, end, _, _ in edits for line in old[start:end]]
        new = [line for _, _, _, start, end in edits for line in new[start:end]]
    alike = shared_start(old[0], new[0]) if old and new else 0
    return shortened(old, alike), shortened(new, alike)


def lines_of(value):
    if isinstance(value, list):
        return [str(item) for item in value]
    if isinstance(value, dict):
        return [f"(present, with {', '.join(value)})"]
    return value.split("\n") if isinstance(value, str) else [repr(value)]


def shortened(lines, alike):
    if alike > WIDTH - 40:
        lines = ["..." + lines[0][alike - 40 :], *lines[1:]]
    shown = [line[:WIDTH] + "..." * (len(line) > WIDTH) or "(empty)" for line in lines[:LINES]]
    if len(lines) > LINES:
        shown.append(f"... and {len(lines) - LINES} more lines")
    return shown or ["(no such line)"]
