"""The differences from the release that are meant. Any other fails the comparison."""

import re

from differences import ABSENT

GLOBAL = r"\.nc(\.kept-\d+)? > :"  # an attribute of the file itself


def added(old, new, versions):
    return old == ABSENT


def version_only(old, new, versions):
    before, now = versions
    return str(old).replace(before, now) == str(new).replace(before, now)


def with_the_version(old, new, versions):
    return versions[0] != versions[1] and ABSENT not in (old, new)


def reworded(old, new, versions):
    """The same lines, but a repeated one may now stand once, and those of REWORDED may differ."""
    if ABSENT in (old, new):
        return False
    old, new = (said.split("\n") if isinstance(said, str) else said for said in (old, new))
    kept = [[line for line in lines if not re.search(REWORDED, line)] for lines in (old, new)]
    none_is_lost = len(new) - len(kept[1]) >= len(set(old) - set(kept[0]))
    return none_is_lost and kept[1] in (kept[0], list(dict.fromkeys(kept[0])))


def without_the_first_of_two(old, new, versions):
    """The release gave this warning twice, with others between."""
    before, line, after = old.partition(TWICE)
    return bool(line) and reworded(before + after, new, versions) and new.count(TWICE) == 1


def filled_in(old, new, versions):
    return isinstance(old, list) and isinstance(new, list) and all(item in new for item in old)


TWICE = "pd0nc: warning: the metadata's geospatial_lat_min is not used: the data gives 48.3\n"
REWORDED = "|".join(
    [
        ", given before it, runs to ",  # it starts with its source, like any other
        "ACDD attributes are missing",  # it comes with the conversion's other notes
    ]
)

# Where, as a pattern for the end of "case > command > object"; what may differ there; and why.
INTENDED = [
    (GLOBAL + "(pd0nc_version|history|processing_steps)", version_only, "Files name their maker"),
    (GLOBAL + "uuid", with_the_version, "A published file's uuid is a hash of the version too"),
    (GLOBAL + "pd0nc_options", added, "An archive keeps the options that made it"),
    (GLOBAL + "pd0nc_generated", added, "It tells pd0nc's attributes from a user's edits"),
    (
        r" > group source > (variable generated|dimension generated_byte)",
        added,
        "It keeps a digest of each attribute as it was generated",
    ),
    (GLOBAL + "pd0nc_diagnostics", added, "An archive keeps its warnings, with their codes"),
    (GLOBAL + "pd0nc_checks", added, "Files keep their checks as data"),
    (r" > line \d+ > diagnostics", added, "Reports give each warning's and error's code"),
    (r" > (stderr|warnings( > \[\d+\])?)", reworded, "A message is reworded, or given only once"),
    (
        r"^convert publish metadata attributes > \d\. publish .* > stderr",
        without_the_first_of_two,
        "publish says once that an attribute is not used",
    ),
    (
        r"^ingest .* > ([2-9]|\d\d)\. .* > line \d+ > warnings",
        filled_in,
        "Every run's report has the warnings",
    ),
    (r"^ingest .* > line \d+ > checks", added, "Every run's report has the checks"),
    (GLOBAL + "pd0nc_ingest_from_itself", added, "A source that returns is converted again"),
]


def reason(case, difference, versions):
    """Why this difference is meant, or None. `versions` are the release's and today's."""
    for where, allows, why in INTENDED:
        if re.search(f"(?:{where})$", f"{case} > {difference.subject}") and allows(
            difference.old, difference.new, versions
        ):
            return why
    return None
