"""The manual's commands for the weekly job and for a bag, and published files after NCO."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import bagit
import pytest

from programs import run, system
from publishing import DECLINED, PROFILES, example, mooring, publish
from support import PROGRAM, ROOT, pd0nc, write

PAGE = (ROOT / "docs" / "running-an-archive.md").read_text()


def from_manual(words):
    (block,) = [it for it in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL) if words in it]
    return block


def shell(commands):
    """The exit code and all that is printed, with the manual's /data in the current folder."""
    commands = commands.replace(" /data/", f" {Path.cwd()}/")
    path = os.pathsep.join([str(PROGRAM.parent), str(Path(sys.executable).parent), os.defpath])
    result = subprocess.run(
        ["sh", "-ec", commands], capture_output=True, text=True, env=os.environ | {"PATH": path}
    )
    return result.returncode, result.stdout + result.stderr


def deliver(name, first, count):
    write(f"incoming/{name}", mooring(range(60 * first, 60 * (first + count), 60)))
    os.utime(f"incoming/{name}", (0, 1e9 + count))
    return shell(from_manual("--publish-to"))


@pytest.fixture
def tree():
    shutil.copy(example("ncei"), "ncei.yaml"), write("incoming/deployment.yaml", DECLINED)
    os.utime("incoming/deployment.yaml", (0, 1e9))
    assert deliver("a/one.000", 0, 9)[0] == deliver("b/c d/two.000", 100, 9)[0] == 0
    files = [path for path in Path("published").rglob("*") if path.is_file()]
    assert len(files) == 2
    return {str(path.relative_to("published")): path.read_bytes() for path in files}


def test_the_manual_makes_a_bag_of_the_published_files(tree):
    assert shell(from_manual("bagit.py"))[0] == 0
    bagit.Bag("submission").validate()
    lines = Path("submission/manifest-md5.txt").read_text().splitlines()
    assert sorted(lines) == sorted(
        f"{hashlib.md5(data).hexdigest()}  data/{name}" for name, data in tree.items()
    )


def test_a_rotten_file_is_mailed_and_never_bagged(tree):
    (weekly,) = re.findall(r"^0 3 \* \* 0 +(.*)", PAGE, re.MULTILINE)
    weekly += " /data/published"
    assert shell(weekly) == (0, "")
    name, data = tree.popitem()
    write(f"published/{name}", data.replace(b"m s-1", b"m s-3", 1))
    code, mail = shell(weekly)
    assert code == 1 and name in mail
    assert shell(from_manual("bagit.py"))[0] == 1 and not Path("submission/bagit.txt").exists()


def test_a_tree_that_is_bagged_in_place_stays_a_valid_bag(tree):
    bagit.make_bag("published", checksums=["md5"])
    code, told = deliver("a/one.000", 0, 12)
    assert code == 2 and "BagIt" in told
    bagit.Bag("published").validate()
    assert {path.name for path in Path("published").rglob("*.nc")} == {Path(it).name for it in tree}


@pytest.mark.parametrize("profile", PROFILES)
def test_a_copy_verifies_and_a_cut_or_a_join_does_not(profile):
    time = "time" if profile == "ncei" else "TIME"
    publish(profile, mooring(range(0, 600, 60)), DECLINED, output="a.nc")
    publish(profile, mooring(range(600, 1200, 60)), DECLINED, output="b.nc")
    run(system("nccopy"), "-d0", "-k", "nc4", "-c", f"{time}/3", "a.nc", "copied.nc")
    run(system("ncks"), "--mk_rec_dmn", time, "a.nc", "records.nc")
    run(system("ncatted"), "-a", "title,global,o,c,Better", "a.nc", "edited.nc")
    assert pd0nc("verify", ".").stdout.count(": OK\n") == 5
    run(system("ncks"), "-d", f"{time},2,4", "a.nc", "cut.nc")
    # ncrcat needs time to be the first dimension, which NCEI's is not.
    run(system("ncecat" if profile == "ncei" else "ncrcat"), "a.nc", "b.nc", "joined.nc")
    for name in ("cut.nc", "joined.nc"):
        assert "cut or joined" in pd0nc("verify", name, code=1).stderr
