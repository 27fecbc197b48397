"""The quick run: sound scenarios, each fault alone, some pairs and some long recordings."""

from itertools import count
from pathlib import Path

import pytest

import page
from faults import FAULTS, anywhere
from judging import judge
from simulation import case
from support import ROOT

PAIRS = (
    ("misaligned", "fixes-rounded"),
    ("stale-bias", "pressure-dead"),
    ("deviation", "lock-gaps"),
    ("fixes-late", "misaligned"),
    ("beam-dead", "lock-shallows"),
    ("pressure-drifts", "on-deck"),
    ("heading-frozen", "fixes-noisy"),
    ("year-from-1900", "last-clock-wild"),
)


def assert_holds(chosen):
    verdict, _ = judge(chosen, Path())
    assert not verdict.violation, str(verdict)
    return verdict


def first_case(names, hidden=False, long=False):
    """The first in which the faults can be seen; or cannot."""
    cases = (case(seed, names, long) for seed in count())
    return next(chosen for chosen in cases if chosen.hidden == hidden)


@pytest.mark.parametrize("seed", range(24))
def test_a_sound_recording_passes_and_is_right(seed):
    assert assert_holds(case(seed)).outcome == "right"


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_lets_nothing_wrong_pass(name):
    limit = FAULTS[name].limit
    verdict = assert_holds(first_case([name], hidden=bool(limit) and limit.where is anywhere))
    if verdict.outcome == "limit":
        pytest.xfail(limit.reason)


@pytest.mark.parametrize("names", PAIRS, ids="+".join)
def test_nor_do_two(names):
    assert_holds(first_case(names))


@pytest.mark.parametrize("name", ["heading-slips", "pressure-dies"])
def test_nor_does_a_short_spell_in_a_long_recording(name):
    assert_holds(first_case([name], long=True))
    assert Path("sea.pd0").stat().st_size > 4e6


def test_the_manual_has_the_table():
    written = (ROOT / "docs" / "faults.md").read_text(encoding="utf-8")
    assert written == page.markdown(), "run tests/sea/trials.py --page > docs/faults.md"
