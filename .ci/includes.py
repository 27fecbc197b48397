"""Fails if includes in src/ form a circle, between folders or between modules (x.c with x.h)."""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"


def find_circle(node: Callable[[Path], str]) -> list[str]:
    graph: dict[str, set[str]] = defaultdict(set)
    for path in SOURCE.rglob("*.[ch]"):
        own = node(path.relative_to(SOURCE))
        included = re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)
        graph[own] |= {node(Path(name)) for name in included} - {own}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return list(reversed(error.args[1]))
    return []


circle = find_circle(lambda path: path.parts[0]) or find_circle(
    lambda path: str(path.with_suffix(""))
)
if circle:
    sys.exit("a circle of includes: " + " -> ".join(circle))
