"""What the tests of `catalog` share: running it, and archives from known places."""

import json
from datetime import timedelta

import pd0
from support import convert, pd0nc, write


def catalog(*arguments, **how):
    """The entries by their paths."""
    lines = pd0nc("catalog", "--format", "json", *arguments, **how).stdout.split("\n")[:-1]
    rows = {row["path"]: row for row in map(json.loads, lines)}
    assert len(rows) == len(lines)
    return rows


def codes(row, levels=("error", "warning")):
    return [found["code"] for found in row["diagnostics"] if found["level"] in levels]


def moored(output, latitude, longitude, more="", source=None):
    facts = f"deployment: {{platform: mooring, latitude: {latitude}, longitude: {longitude}}}\n"
    return convert(source or pd0.recording(3), metadata=facts + more, output=output)


def voyage(output, start, end, seconds=60):
    """A ship that goes the short way between two nearby pairs of latitude and longitude."""
    east = (end[1] - start[1] + 180) % 360 - 180
    lines = ["time,latitude,longitude"]
    for step in range(seconds + 1):
        latitude = start[0] + (end[0] - start[0]) * step / seconds
        longitude = (start[1] + east * step / seconds + 180) % 360 - 180
        time = pd0.START + timedelta(seconds=1 + step)
        lines.append(f"{time.isoformat()},{latitude:.7f},{longitude:.7f}")
    write("track.csv", "\n".join(lines) + "\n")
    facts = "deployment: {platform: vessel, track: track.csv}"
    return convert(pd0.recording(seconds + 1), metadata=facts, output=output)
