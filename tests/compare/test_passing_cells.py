"""A real recording keeps its passing cells, to within 5 % of the release's, or the reason is known.

`pytest -s` prints the counts, and the tests that took the cells; docs/checks-tried.md has them.
"""

import json
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import releases
from compare import RELEASE
from support import PROGRAM, RECORDINGS, index, write

TOLERANCE = 0.05
DELIVERIES = RECORDINGS.parent / "deliveries"
SHIP = "platform: vessel, magnetic_declination: 0"
RIVER = "platform: vessel, magnetic_declination: igrf"
# By a recording's name, or else by its folder. The others are moorings.
DEPLOYMENTS = {
    "dvl": "platform: auv",
    "lowered": "platform: lowered",
    "pathfinder": "platform: glider",
    "vessel": SHIP,
    "vmdas": SHIP,
    "winriver": "platform: vessel",
    "RiverPro_test01.PD0": RIVER,
    "winriver02.PD0": f"{RIVER}, clock_utc_offset: '-04:00'",
    "tanana.PD0": f"{RIVER}, clock_utc_offset: '-08:00'",
    "PF230519.PD0": "platform: glider, magnetic_declination: igrf, "
    f"track: {DELIVERIES}/dives/PF230519-fixes.csv",
}
# A failed check takes cells by design, so these are counted with their checks accepted.
FAILED = {
    "pass.pd0": {"sound_speed"},
    "LA101636.PD0": {"attitude"},
    "adcp.adc": {"vertical_velocity", "sound_speed"},
    "AB1705_004_01m.000": {"sound_speed"},
    "RiverPro_test01.PD0": {"course"},
    "winriver02.PD0": {"course"},
    "tanana.PD0": {"course", "speed", "water_track"},
}
# The least share of the release's count that must pass, and the tests that may take the rest.
# docs/checks-tried.md says why.
LOSSES = {
    "data.ENX": (0.8, ["reference"]),
    "RiverPro_test01.PD0": (0.85, ["reference"]),
    "AB1705_004_01m.000": (0.9, ["side_lobe"]),
    "PF230519.PD0": (0.9, ["reference", "side_lobe"]),
}


def sources():
    patterns = "vmdas/*.EN[RSX]", "vmdas/*.[SL]TA", "winriver/*.PD0", "dives/*.PD0"
    delivered = [path for pattern in patterns for path in sorted(DELIVERIES.glob(pattern))]
    return [RECORDINGS / row["file"] for row in index()] + delivered


def converted(program, source, accepted=()):
    """The checks that failed, which cells pass, and the cells to which each test objects."""
    folder = source.parent.name
    deployment = DEPLOYMENTS.get(source.name, DEPLOYMENTS.get(folder, "platform: mooring"))
    write("m.yaml", f"deployment: {{{deployment}}}\npublish: {{accept: [{', '.join(accepted)}]}}")
    call = [program, "convert", "-qf", "--currents", "-m", "m.yaml", "--report", "r.json"]
    subprocess.run([*call, "-o", "out.nc", source], check=True, capture_output=True)
    checks = json.loads(Path("r.json").read_text(encoding="utf-8"))["checks"]
    failed = {check["name"] for check in checks if check["verdict"] == "fail"}
    with netCDF4.Dataset("out.nc") as file:
        if "current_qc" not in file.variables:
            return failed, np.zeros(0, bool), {}
        flags, bits = file["current_qc"][:].filled(9), file["current_qc_tests"]
        marks = bits[:].filled(0)
        masks = zip(bits.flag_meanings.split(), bits.flag_masks, strict=True)
        objections = {name: marks & mask > 0 for name, mask in masks}
        return failed, flags == 1, objections | {"missing": flags == 9, "untested": flags == 2}


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.name)
def test_the_count_of_passing_cells_stands(recordings, source):
    release = releases.program(RELEASE) or pytest.skip(f"{RELEASE} cannot be built")
    _, before, _ = converted(release, source)
    failed, now, objections = converted(PROGRAM, source)
    assert failed == FAILED.get(source.name, set())
    as_it_is = now.sum()
    if failed:
        _, now, objections = converted(PROGRAM, source, failed)
    taken = {name: int((cells & before).sum()) for name, cells in objections.items()}
    counts = before.sum(), as_it_is, now.sum()
    print("", source.name, *counts, {name: n for name, n in taken.items() if n}, "", sep=" | ")

    least, tests = LOSSES.get(source.name, (1 - TOLERANCE, ()))
    assert least * before.sum() <= now.sum() <= (1 + TOLERANCE) * before.sum()
    explained = np.any([np.zeros_like(now), *(objections[name] for name in tests)], axis=0)
    assert (before & ~now & ~explained).sum() <= TOLERANCE * before.sum()
