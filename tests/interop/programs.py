"""Finds the other programs that the tests run. A test that lacks one is skipped, and says so."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT

CONDA = Path(os.environ.get("PD0NC_CONDA", ROOT / "build" / "conda")).resolve()


def conda(environment, path):
    """A file of the conda-forge environment "old", "new" or "readers", such as "bin/Rscript"."""
    found = CONDA / environment / path
    if not found.exists():
        pytest.skip(f"no {path} from conda-forge: 'make interop' installs it if it has micromamba")
    return found


def system(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*arguments, **options):
    """What a program that must succeed prints."""
    result = subprocess.run(
        list(map(str, arguments)), capture_output=True, text=True, timeout=600, **options
    )
    assert result.returncode == 0, (arguments, result.returncode, result.stderr[-2000:])
    return result.stdout
