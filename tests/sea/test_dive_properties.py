"""The quick run of the simulated dives."""

from pathlib import Path

import numpy as np
import pytest

import diving
import simulation
from dive_judging import broken_promises, convert, judge, wrong_values


def test_sound_dives_are_right_and_know_how_right():
    verdicts = [judge(diving.case(seed), Path()) for seed in range(len(diving.KINDS))]
    assert [str(verdict) for verdict in verdicts if verdict.violations] == []
    assert list(broken_promises([dive for verdict in verdicts for dive in verdict.dives])) == []


@pytest.mark.parametrize(
    ("seed", "names"),
    [
        pytest.param(28, [], id="a pause near the surface does not cut a tracked dive"),
        pytest.param(34, [], id="water without an echo is not air"),
        pytest.param(85, [], id="a pause is no jump of the pressure"),
        pytest.param(2330, [], id="a filled-in track beside a dive fails no check"),
        pytest.param(3, ["fixes-frozen"], id="a frozen receiver"),
        pytest.param(3, ["misaligned"], id="one dive's lock speaks for the others"),
    ],
)
def test_a_telling_case(seed, names):
    verdict = judge(diving.case(seed, names), Path())
    assert verdict.dives and not verdict.violations, str(verdict)


def test_the_judge_objects_to_a_spoiled_result():
    dives = judge(diving.case(3), Path()).dives
    assert not list(broken_promises(dives))
    for dive in dives:
        dive.nodes["error"] += 0.2
        dive.reckoned_miss = dive.straight_miss
    assert len(list(broken_promises(dives))) == 3 and list(wrong_values(dives[0]))


@pytest.mark.parametrize("seed", [1, 3])
def test_the_results_do_not_depend_on_the_files_or_the_jobs(seed):
    ensembles = diving.record(diving.case(seed), Path()).ensembles
    places = simulation.stream(seed, "files").integers(1, len(ensembles), 6)
    whole = convert(Path(), diving.cut(Path(), ensembles, []))
    pieces = convert(Path(), diving.cut(Path(), ensembles, places), "-j3")
    assert (whole["dive_profile_qc"] == 1).any()
    for name in whole:
        if name.startswith(("dive_", "reckoned_")):
            np.testing.assert_array_equal(pieces[name], whole[name], name)
