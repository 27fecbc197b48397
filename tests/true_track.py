"""Where the sample's glider really was, as if acoustics had followed it under water.

The sample's own track has surface fixes only. Tests that need more take it from here.
"""

import sys

from support import ROOT, SAMPLE_METADATA, write

sys.path.append(str(ROOT / "data"))

import dive_model
import make_sample

DIVES = dive_model.dives()
# A row for each ensemble of SAMPLE, which holds the first dive.
TRUE_TRACK = make_sample.track((glider.time, glider.east, glider.north) for glider in DIVES[0])


def followed():
    """Writes that track. Returns the options that give the sample's metadata with it."""
    write("true-track.csv", TRUE_TRACK)
    layer = "deployment: {track: true-track.csv, track_under_water: true}"
    return "-m", SAMPLE_METADATA, "-m", write("true-track.yaml", layer)
