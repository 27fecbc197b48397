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
    if ABSENT in (old, new) or None in (old, new):
        return False
    old, new = (said.split("\n") if isinstance(said, str) else said for said in (old, new))
    old = [line for line in old if not re.search(NO_LONGER_SAID, line)]
    new = [re.sub(NEWLY_COUNTED, "", line) for line in new if not re.search(NEWLY_SAID, line)]
    kept = [[line for line in lines if not re.search(REWORDED, line)] for lines in (old, new)]
    none_is_lost = len(new) - len(kept[1]) >= len(set(old) - set(kept[0]))
    return none_is_lost and kept[1] in (kept[0], list(dict.fromkeys(kept[0])))


def without_the_first_of_two(old, new, versions):
    """The release gave this warning twice, with others between."""
    before, line, after = old.partition(TWICE)
    return bool(line) and reworded(before + after, new, versions) and new.count(TWICE) == 1


def filled_in(old, new, versions):
    return isinstance(old, list) and isinstance(new, list) and all(item in new for item in old)


def anyhow(old, new, versions):
    return True


def without(pattern):
    """The same text, once this is taken out of both."""
    return lambda old, new, _: re.sub(pattern, "", str(old)) == re.sub(pattern, "", str(new))


def more_lines(old, new, versions):
    lines = iter(new.split("\n"))
    return all(line in lines for line in old.split("\n"))


def lengthened(old, new, versions):
    return old == ABSENT or new.startswith(old)


def same_failures(old, new, versions):
    """Of two lists of checks, in JSON or as lines."""
    failure = r"(\w+): fail|'name': '(\w+)'[^}]*'fail'"
    return re.findall(failure, str(old)) == re.findall(failure, str(new))


def same_columns(old, new, versions):
    """Of ERDDAP's XML: each column is still served, from the same variable, with the same type."""
    column = r"<sourceName>(.*)</sourceName>\s*<destinationName>(.*)</destinationName>\s*(.*)"
    before, now = (set(re.findall(column, xml)) for xml in (old, new))
    return before and before <= now


def within(limit):
    def allows(old, new, versions):
        found = re.search(r"differ, by up to (\S+)$", str(new))
        return bool(found) and float(found[1]) <= limit

    return allows


def few(share):
    def allows(old, new, versions):
        found = re.search(r"; (\d+) of (\d+) differ", str(new))
        return bool(found) and int(found[1]) <= share * int(found[2])

    return allows


NOW_KNOWN = "0x(2000|2022|3000|30D8|3800|4400|4401|5000|7003|7004)"
TWICE = "pd0nc: warning: the metadata's geospatial_lat_min is not used: the data gives 48.3\n"
REWORDED = "|".join(
    [
        ", given before it, runs to ",  # it starts with its source, like any other
        "ACDD attributes are missing",  # it comes with the conversion's other notes
        r"\d+ variables, in batches of ",  # there are more
        "'pressure_offset' must be a number|out_of_water|'accept' lists checks",  # more is allowed
        "every measured cell failed",  # it names the test
        r"the \w+ check failed: ",  # it gives another figure, or offers another line
        "'heading_source' must be navigation",  # or track
        "built-in profiles: |publish needs --profile",  # there is one more
        "has no currents to publish|has no shape for a moving platform",  # they point to the dives
        "an archive has relative_velocity_east",  # so does this
        "IGRF needs a position",  # a fix near the recording will do
    ]
)
NEWLY_SAID = "|".join(
    [
        "the clock leaps far from the other ensembles' times",
        "nothing gives the draught",
        "the instrument rejected beam",
        r"check fails for [\d.]+ % of the recording",
        "bottom track is left out in",
        "no current passes, so all that are published are in doubt",
        "is left out(,| too)|--no-residue leaves out|the VmDas set has",
        r"^pd0nc: track \S+: table, ",
        "waves samples have no time",
        "names a time zone other than UTC",
        r"^pd0nc: (  \d+ |  warnings in this run: |'pd0nc catalog )",  # ingest's summary
        r"found \d+ dives?: |\d+ of \d+ dives? ha(s|ve) no ",
    ]
)
NEWLY_COUNTED = r"(, \d+ (waves sample|side file)s?)+(?=;|$)"
NO_LONGER_SAID = rf"waves packets?, not decoded|not decoded: ({NOW_KNOWN} \(\d+\)(, )?)+$"

# Derived values, by kind. No recorded variable and no relative velocity is among them.
FLAGS = r"variable (current_qc|current_qc_tests|relative_velocity_qc) > values"
CURRENTS = r"variable (current_(east|north|up|reference)|track_(east|north)) > values"
DEPTHS = r"(variable (instrument_|cell_)?depth > values|:geospatial_vertical_(min|max))"
PUBLISHED = r"variable ([uvw]|[UVW]CUR)(_\w+)? > values"
# A published file has only the levels with a current, and its means are of the cells that pass.
LEVELS = rf"({PUBLISHED}|{DEPTHS}|variable (echo_intensity|ECHO(_QC)?|DEPTH) > values)"
SHAPES = r"(dimension (cell|depth|DEPTH)|variable \w+ > shape)"
VERDICTS = (
    r"(exit code|stdout|stderr|[^>]*\.nc|:currents_checks\w*|:processing_steps"
    r"|line \d+ > (checks|warnings)( > .*)?)"
)

# Cases, by the end of their names.
DIVE = (
    r"convert options .*|convert publish metadata .*|publish (glider|init refusals) .*"
    r"|archive .*as input|ingest publish, as a tree changes"
)
REAL = r".*(moored|vessel|pathfinder|dvl|lowered|deliveries)/.*"
VESSELS = r".*(vessel/|deliveries/(vmdas|winriver)/).*|" + (
    r".*/(below-bed|deviation-\w+|draught|on-the-fix|rounded-fixes)\.pd0"
)
# docs/checks-tried.md has the real ones, and the cases' own notes the rest.
FAILING = (
    r".*/(adcp\.adc|LA101636\.PD0|AB1705_004.*|RiverPro_test01\.PD0|winriver02\.PD0|tanana\.PD0)"
    r"|.*/(on-the-fix|pressure-clipped)\.pd0"
    r"|convert publish metadata (clock|geometry)|archive .*as input"  # wrong on purpose
)
# tests/cli holds each of these against its right result.
MISREAD = (
    r"convert track cases/tracks/(ais|ampm-col|cat-swapped|clean|degmin-.*|dship|gpstime"
    r"|hemunnamed-before|lat-decmin|lds|odv|r-write-table|r2r-bestres|rmc-rollover|slocum.*"
    r"|uhdas|vmdas|wind|xl-dms)\.\S+"
    r"|convert info cases/packed/.*|convert metadata cases/cp1252-name\.yaml"
)
NAVIGATOR = r".*dvl/adcp\.adc"
WITH_LOGS = r".*deliveries/vmdas/.*"
UNSETTLED = r"convert track cases/tracks/(matlab-datenum|noheader|time-edt|tzcol)\.csv"
BY_LOGS = (
    r"variable (time|heading|(current|relative_velocity|track)_\w+) > (values|:comment)"
    r"|:heading_source|:north_reference|:time_coverage_\w+|line 1 > (time_\w+|warnings)|stderr"
)
POSITIONS = r"variable (lat|long)itude( > .*)?|:coordinates|:geospatial_(bounds(_crs)?|l\w+)"
NEW_LEVELS = r"publish (ncei|oceansites) .*/(9991wh|data\.ENX|wh150|AB1705|winriver02).*"


def of(cases, objects):
    return rf"^({cases}) > \d+\. .*> ({objects})"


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
    # New tests, checks and keys.
    (r" > variable (failed_checks|reference_uncertainty)", added, "These variables are new"),
    (
        r" > group source > (dimension recipe_byte|variable recipe > \w+)",
        anyhow,
        "The recipe has format 4, and lists the new variables; verify and restore are compared",
    ),
    (r" > :(reference|turning)_(suspect|fail)", added, "New tests have limits"),
    (r" > :tests_(not_)?run|current_qc_tests > :flag_\w+", lengthened, "There are more tests"),
    (
        of(f"{DIVE}|publish erddap .*", ":tests_not_run"),
        without("; (out_of_water|reference|turning): [^;]*"),
        "out_of_water is run where a clock is wild",
    ),
    (
        of("ingest publish recordings", r"line 1 > warnings > \[\d+\]"),
        lambda old, new, _: re.search(NEWLY_SAID, new),
        "A new warning takes the place of one that was repeated",
    ),
    (
        of(rf"{REAL}|.*text/.*|{DIVE}", "variable current_qc_tests > values"),
        few(0.25),
        "More tests object to cells; the flags themselves are held more closely",
    ),
    (
        of("convert publish metadata period", "stderr"),
        without(r"(?m)^.*(clock leaps far|clock had leapt|left out 7[67] ensembles).*\n"),
        "An ensemble whose clock is wild is left out for that reason",
    ),
    (r"relative_velocity_qc > :comment", without("(,| and) (reference|flat_line)"), "Likewise"),
    (r" > (:currents_checks|line \d+ > checks)", same_failures, "There are more checks"),
    (r" > line \d+ > checks > \[\d+\] > value", anyhow, "A check looks at all of a recording"),
    (r" > :currents_checks_warnings", anyhow, "A failed check offers another line"),
    (
        of("bad metadata .*|ingest publish recordings", r"line 1 > error"),
        reworded,
        "A refusal lists the new tests, checks and forms, or names the test",
    ),
    (
        GLOBAL + "currents_method",
        without(r" (Without lock, the echo|Bottom track is left out) [^.]*\."),
        "The method tells of the echo and of false locks",
    ),
    (GLOBAL + "pd0nc_metadata", without(', "track_under_water": true'), "The sample has a new key"),
    (of("ingest .*", ":pd0nc_ingest"), anyhow, "It is a digest of that metadata too"),
    (
        r"variable (lat|long)itude > :comment",
        without(" An ensemble without a fix is placed .*"),
        "publish places ensembles between the fixes",
    ),
    (
        of(DIVE, ":magnetic_declination"),
        without(r"(?<=\.\d{4})\d+"),
        "A wild clock does not count for the date of IGRF",
    ),
    # Other values and flags.
    (
        of(DIVE, rf"variable current_(east|north) > values|{PUBLISHED}"),
        within(0.05),
        "A track's velocity is taken across the ensemble",
    ),
    (
        of(r".*(PF230519-fixes\.csv|rounded-fixes\.pd0|on-the-fix\.pd0)", CURRENTS),
        anyhow,
        "A track's velocity is taken over a span that suits its fixes",
    ),
    (
        of(r".*(data\.ENX|\*\.STA)", CURRENTS),
        anyhow,
        "Navigation replaces a lock that held for only some of an average's pings",
    ),
    (
        of(r".*/ladcp-up\.pd0|convert publish metadata geometry", CURRENTS),
        anyhow,
        "A lock above the head is no reference",
    ),
    (
        of(rf"{REAL}|{DIVE}", FLAGS),
        few(0.08),
        "The bed is remembered, and the reference and each stretch are tested",
    ),
    (
        of(rf"publish \w+ {REAL}|.*PF230519-fixes\.csv|.*metadata qc limits", PUBLISHED),
        anyhow,
        "What is published follows those flags",
    ),
    (of(NEW_LEVELS, f"{LEVELS}|{SHAPES}|stdout|[^>]*\\.nc"), anyhow, "So do its levels"),
    (
        of(VESSELS, f"{DEPTHS}|variable instrument_depth > :comment"),
        anyhow,
        "A vessel has one draught",
    ),
    (of(FAILING, f"{FLAGS}|{VERDICTS}"), anyhow, "Cells in a failed check do not pass"),
    (
        of(r".*/\*\.STA", VERDICTS),
        anyhow,
        "The depth check does not fail over a value that is not used",
    ),
    (
        of(r"publish imos moored/RDI_(withBT|7f79)\.000", VERDICTS),
        anyhow,
        "The example's nominal depth of 300 m contradicts a sensor that reads 0",
    ),
    (
        of(r"publish .*/a1_20050503.*", r".*"),
        anyhow,
        "publish leaves out a last frame that has no profile",
    ),
    (of("archive as input", r"a\.png"), anyhow, "The plot shows the checks and the uncertainty"),
    # The awkward cases that the release got wrong.
    (
        of(
            r".*/(below-bed|ladcp-(up|down)|on-the-fix|rounded-fixes|draught)\.pd0",
            f"{FLAGS}|{LEVELS}|{VERDICTS}|:currents_absent|:(side_lobe_margin|tests_(not_)?run)",
        ),
        anyhow,
        "No cell passes beyond the bed, or on a reference that is not known",
    ),
    (
        of(
            r".*/pressure-(dead|dies)\.pd0",
            f"{FLAGS}|{DEPTHS}|{VERDICTS}|:currents_method|variable instrument_depth > :comment",
        ),
        anyhow,
        "The surface's echo stands in for a dead pressure sensor",
    ),
    (
        of(
            r".*/wild-last-clock\.pd0",
            rf"{FLAGS}|{VERDICTS}|:time_coverage_\w+|line 1 > time_end|:tests_(not_)?run",
        ),
        anyhow,
        "A wild clock is no part of the time coverage, and its cells fail",
    ),
    (
        of(
            r".*/year-107(-raw)?\.pd0",
            rf"{FLAGS}|{CURRENTS}|{VERDICTS}|dimension (time|ensemble)|variable \w+ > shape"
            r"|:coordinates|variable (time|latitude|longitude) > (values|:_FillValue)|order"
            r"|:(time_coverage|geospatial)_\w+|:longest_bridge|line 1 > time_(start|end)",
        ),
        anyhow,
        "A year that counts from 1900 gives a time, and so the fix that is nearest to it",
    ),
    # Deliveries.
    (" > :pd0nc_format", lambda old, new, _: (old, new) == ("(int) 3", "(int) 4"), "Format 4"),
    (
        r" > (:pd0nc_attached_\w+|group source > (variable attached|dimension attached_byte))",
        added,
        "Side files are attached",
    ),
    (
        r"\. restore .*(> |/)(synthetic-dive\.(csv|yaml)|ND161646\.yml)",
        lambda old, new, _: new == "written",
        "They are restored",
    ),
    (
        r" > line \d+ > (attachments|left_out|wave_samples|wave_bursts)",
        added,
        "Reports tell of side files and of waves",
    ),
    (" > :(pd0nc_track|side_file_facts)", added, "An archive says where its facts came from"),
    (
        r" > (variable (wave|burst)_\w+|dimension (wave_sample|wave_cell|burst))",
        added,
        "Waves packets are decoded",
    ),
    (
        r" > :undecoded_blocks",
        without(rf"\(char\) |{re.escape(ABSENT)}|{NOW_KNOWN} \(\d+\)(, )?|, "),
        "Blocks that hold nothing, depth soundings and a Navigator's positions are known",
    ),
    (r" > line 1 > (unknown_)?blocks", without(rf"{{'id': '{NOW_KNOWN}'[^}}]*}}|, "), "Likewise"),
    (of(NAVIGATOR, f"{POSITIONS}|line 1 > positions"), anyhow, "A Navigator has positions"),
    (
        r" > variable (gps_\w+|sounder_depth|vehicle_\w+|vmdas_\w+)",
        added,
        "More is decoded of the navigation",
    ),
    (
        r"\. (verify|restore) .* > stdout",
        more_lines,
        "They list the new files and variables",
    ),
    (
        r"\. info .* > stdout",
        without(rf"\n(Attachments|Unknown| *) +({NOW_KNOWN}|\S+\.yml).*|(?<=bytes): \d+ samples.*"),
        "So does info",
    ),
    (
        of(
            r".*/(draught\.pd0|winriver/.*)",
            r"variable (minimum_pre_ping_wait|bt_percent_good_beam\d) > :(comment|long_name|units)",
        ),
        anyhow,
        "A real RiverRay shows that these fields are not what the manuals say",
    ),
    (
        of(WITH_LOGS, ":currents_method"),
        anyhow,
        "The VMO says that the heading is true, so navigation can be used",
    ),
    (
        of(r".*deliveries/vmdas/\*\.ENR", rf"{POSITIONS}|{BY_LOGS}"),
        anyhow,
        "An ENR gets its time, position and heading from its logs",
    ),
    (
        of(UNSETTLED, "stderr|line 1 > error"),
        lambda old, new, _: "track_columns: {" in new,
        "A refusal gives the line that settles it",
    ),
    (
        r" > (variable (dive|reckoned)_\w+|dimension dive(_depth)?)",
        added,
        "A platform that dives gets the results of each dive",
    ),
    (r" > (line \d+ > error|warnings > \[\d+\])", reworded, "Messages point to the dives"),
    (
        r"\. init .* > stdout",
        without(r"(?<=track:) +#.*|(?<=time_deployment_start:) +#.*"),
        "The help of two keys is reworded",
    ),
    # What the centres' own systems need.
    (r"\. erddap .* > stdout", same_columns, "ERDDAP can load the XML, also after the files grow"),
    (GLOBAL + "pd0nc_(checksums|name_template)", added, "For verify and for ERDDAP"),
    (
        r"\. verify own\.nc > (exit code|stderr)",
        lambda old, new, _: new in (0, ""),
        "A published file can be verified",
    ),
    (
        r"\. (publish --profile|ingest .*--publish) (imos|oceansites) .*:pd0nc_profile_sha256",
        anyhow,
        "These two profiles have changed",
    ),
    (
        r" imos .*:(time_deployment_(start|end)(_origin)?|instrument_serial_number)",
        added,
        "AODN's aggregators need these",
    ),
    (
        r" imos .*:geospatial_vertical_(min|max)",
        anyhow,
        "They span the cells, not the instrument's depths",
    ),
    (
        of("publish imos moored/eh2.*", r"variable DEPTH(_\w+)?"),
        added,
        "Without a measured depth it has the nominal one",
    ),
    (of("publish imos moored/eh2.*", ":processing_steps"), more_lines, "It says so"),
    (
        r" oceansites .*variable "
        r"(INSTRUMENT_DEPTH(_QC)?|(TEMP|PRES)(_QC)? > :coordinates)",
        added,
        "OceanSITES wants a depth for each series",
    ),
    (
        r" > variable \w+_(QC|quality_control) > :comment",
        lambda old, new, _: old.endswith("Tested only against the valid range."),
        "A flag claims no test that was not made",
    ),
    (of(MISREAD, ".*"), anyhow, "These tracks and packed files were misread or refused"),
]


def reason(case, difference, versions):
    """Why this difference is meant, or None. `versions` are the release's and today's."""
    for where, allows, why in INTENDED:
        if re.search(f"(?:{where})$", f"{case} > {difference.subject}") and allows(
            difference.old, difference.new, versions
        ):
            return why
    return None
