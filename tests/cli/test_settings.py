"""The table of settings, against what it prints."""

import re
import subprocess

import pytest

from support import PROGRAM, ROOT, SAMPLE, pd0nc, write

MAN_PAGE = ROOT / "man" / "pd0nc-metadata.5"


def test_the_man_page_has_the_keys_of_the_table():
    page = MAN_PAGE.read_text()
    emptied, lists = re.subn(r"(?s)(writes what follows[^\n]*\n).*?(\.\\\" The end)", r"\1\2", page)
    assert lists == 3
    printer = PROGRAM.parent / "reference-settings"
    printed = subprocess.check_output([printer, "--man"], input=emptied, encoding="utf-8")
    assert printed == page, "run 'make reference'"


@pytest.mark.parametrize("section", ["deployment", "qc", "publish"])
def test_the_manual_and_the_man_page_list_the_keys_that_are_read(section):
    metadata = write("m.yaml", f"{section}: {{zzzzzz: 1}}")
    refusal = pd0nc("convert", "-m", metadata, SAMPLE, code=2).stderr
    keys = refusal.split("the keys are ")[1].strip().split(", ")
    manual = (ROOT / "docs" / "settings.md").read_text().split(f"## {section}\n")[1]
    assert re.findall(r"(?m)^\| \[?`(\w+)`", manual.split("\n## ")[0]) == keys
    man = MAN_PAGE.read_text().split(f".SS {section}\n")[1]
    assert re.findall(r"\.TP.*\n\.B (\w+)", man.split("\n.S")[0]) == keys
