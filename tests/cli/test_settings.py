"""The table of settings, against what it prints."""

import re
import subprocess

from support import PROGRAM, ROOT

MAN_PAGE = ROOT / "man" / "pd0nc-metadata.5"


def test_the_man_page_has_the_keys_of_the_table():
    page = MAN_PAGE.read_text()
    emptied, lists = re.subn(r"(?s)(writes what follows[^\n]*\n).*?(\.\\\" The end)", r"\1\2", page)
    assert lists == 3
    printer = PROGRAM.parent / "reference-settings"
    printed = subprocess.check_output([printer, "--man"], input=emptied, encoding="utf-8")
    assert printed == page, "run 'make reference'"
