"""The cases. Each is a name and its steps, which run in order in a folder of their own."""

from dataclasses import replace
from pathlib import Path

import pd0
import releases
from publishing import PROFILES, mooring
from running import INPUTS, Put, Released
from support import SAMPLE_METADATA, index
from true_track import TRUE_TRACK

RELEASE = "1.1.0"
DIVE = "data/synthetic-dive.pd0"
DIVE_YAML = "-m dive.yaml"
# The release trusted any track under water. Today's program does so only with this line.
MEASURED = "  track_under_water: true\n"
OLD_SAMPLE = SAMPLE_METADATA.read_text(encoding="utf-8")
DIVE_FACTS = Put("dive.yaml", OLD_SAMPLE.replace("track: ", "track: true/"), newer=MEASURED)
DIVE_TRACK = Put("true/synthetic-dive.csv", TRUE_TRACK)
# The positions and declinations are nominal.
PLACE = "latitude: 48.3, longitude: -124.1"
DEPLOYMENTS = {
    "pathfinder": f"platform: glider, magnetic_declination: 12, {PLACE}",
    "dvl": f"platform: auv, magnetic_declination: 15, {PLACE}",
    "moored": f"platform: mooring, magnetic_declination: igrf, start: auto, end: auto, {PLACE}",
    "text": f"platform: lander, magnetic_declination: 10, {PLACE}",
    "vessel": "platform: vessel, magnetic_declination: 0",
    "lowered": f"platform: lowered, magnetic_declination: igrf, {PLACE}",
}
ACCEPT = "accept: [course, speed, vertical_velocity, beam_angle, depth, sound_speed, clock]"
OPTIONS = [
    "--no-residue",
    "--compress none",
    "--compress small --pack",
    "--currents --pack -j1",
    "--currents --no-residue --strict -q",
]
METADATA = {
    "attributes": """
        Title: Tromsø, leg 2
        keywords: [ocean currents, ADCP]
        history: Recovered by hand.
        geospatial_lat_min: 1
        numbers: [10, 20.5]
        whole: 1850
        large: 5000000000
        real: 18.2
        code: 007
        comment: Mooring #3
        shared: &note {comment: Recalibrated.}
        variables:
          pitch: *note
          temperature: {<<: *note, long_name: Warmth, accuracy: 0.4}
          nothing_such: {comment: Absent.}
    """,
    "qc limits": """
        qc:
          correlation: {suspect: 110, fail: 70}
          percent_good: {suspect: 95, fail: 60}
          error_velocity: {suspect: 0.004, fail: 0.008}
          speed: {suspect: 0.2, fail: 0.35}
          vertical_velocity: {suspect: 0.004, fail: 0.008}
          tilt: {suspect: 1, fail: 27}
          echo_intensity: {minimum: 91, rise: 5}
          side_lobe: {margin: 3}
    """,
    "qc off": "qc: {flat_line: false, spike: false, tilt: false, side_lobe: false}",
    "clock": """
        deployment:
          clock_utc_offset: "+00:05"
          clock_drift:
            - {time: 2020-01-10 12:00, ahead: 0 s}
            - {time: 2025-01-12 09:30, ahead: 4 min 10 s}
    """,
    "heading": """
        deployment: {heading_source: compass, heading_alignment: 45, magnetic_declination: igrf}
    """,
    "geometry": "deployment: {orientation: up, beam_angle: 25, bin_mapping: linear}",
    "levelling": "deployment: {tilts_applied: false, bin_mapping: false, track_max_gap: 1 s}",
    "water": "deployment: {salinity: 30, transducer: piston, pressure_offset: -0.8}",
    "period": "deployment: {start: 2024-06-12T14:10:00Z, end: 12 Jun 2024 2:30 PM}",
}
PUBLISH = {
    "default": "",
    "average": "average: 10 min",
    "burst": "average: burst",
    "step": "depth_step: 0.5",
    "axis": "depth_min: 30, depth_max: 60, depth_step: 3, average: 1 h",
    "first cell": "first_cell: 1.6, depth_min: 0, depth_max: 100",
    "too many levels": "depth_min: 0, depth_max: 6000, depth_step: 0.1",
    "no level": "depth_min: 3000, depth_max: 3010",
}
BAD_METADATA = [
    "title: [unclosed",
    "- a list",
    "title: a\ntitle: b",
    "title: a\n---\ntitle: b",
    "title: !include other.yaml",
    "title: *nowhere",
    b"title: a\0b",
    "Conventions: mine",
    "pd0nc_version: 9",
    "2nd: a",
    "latitude: 10",
    "geospatial_lat_min: south",
    "section: {a: b}",
    "variables: 3",
    "variables: {temperature: {units: K}}",
    "deployment: mooring",
    "deployment: {platfrom: mooring}",
    "deployment: {platform: submarine}",
    "deployment: {latitude: 10}",
    "deployment: {latitude: 91, longitude: 0}",
    "deployment: {latitude: 1, longitude: -72 W}",
    "deployment: {orientation: sideways}",
    "deployment: {clock_utc_offset: CET}",
    "deployment: {magnetic_declination: 200}",
    "deployment: {platform: mooring, magnetic_declination: igrf}",
    "deployment: {bin_mapping: cubic}",
    "deployment: {track: nowhere.csv}",
    "deployment: {track: bad.yaml}",
    "deployment: {track_max_gap: soon}",
    "deployment: {start: 03/04/2022}",
    "deployment: {start: 2024-02-01, end: 2024-01-01}",
    "deployment: {join: perhaps}",
    "deployment: {clock_drift: [{time: 2024-01-10, ahead: 0 s}]}",
    "deployment: {heading_source: stars}",
    "deployment: {heading_alignment: 400}",
    "deployment: {tilts_applied: 2}",
    "deployment: {beam_angle: 80}",
    "deployment: {salinity: 99}",
    "deployment: {transducer: horn}",
    "deployment: {pressure_offset: deep}",
    "qc: {tlit: false}",
    "qc: {tilt: {warn: 3}}",
    "qc: {tilt: {suspect: steep}}",
    "qc: {tilt: {suspect: 50, fail: 10}}\ndeployment: {platform: glider}",
    "publish: {avrage: 1 h}",
    "publish: {average: often}",
    "publish: {depth_step: -1}",
    "publish: {depth_min: 10}",
    "publish: {depth_min: 10, depth_max: 5}",
    "publish: {first_cell: near}",
    "publish: {accept: [everything]}",
    "title: no platform",
]
# Three bursts, then a clock that cannot be read and one that runs back.
MOORING = Put(
    "m.000",
    mooring([*(3600 * hour + 30 * n for hour in range(3) for n in range(25)), None, 100, 8000]),
)
MOORED = Put("m.yaml", f"deployment: {{platform: mooring, magnetic_declination: 10, {PLACE}}}")


def present(pattern):
    """The inputs that match, by their paths in a case's folder."""
    link, _, rest = pattern.partition("/")
    found = sorted(path for path in INPUTS[link].glob(rest) if path.is_file())
    return [f"{link}/{path.relative_to(INPUTS[link])}" for path in found]


def publish(profile, rest):
    return f"publish --profile {profile} -m metadata/{profile}.yaml {rest}"


def convert(rest, output="out.nc"):
    return f"convert --report {output[:-3]}.json -o {output} {rest}"


def recordings():
    for row in index():
        name, path = row["file"], f"recordings/{row['file']}"
        if not present(path):
            continue
        kind = name.split("/")[0]
        facts = Put("d.yaml", f"deployment: {{{DEPLOYMENTS.get(kind, DEPLOYMENTS['moored'])}}}")
        inits = [f"init --profile {profile} {path}" for profile in PROFILES]
        yield f"info init {name}", [f"info {path}", f"info --json {path}", f"init {path}", *inits]
        yield (
            f"convert verify restore erddap {name}",
            [convert(path), "verify out.nc", "restore --original -d raw out.nc", "erddap out.nc"],
        )
        yield f"convert pack {name}", [convert(f"--pack {path}")]
        if row["other_bytes"] != "0":
            yield f"convert strict {name}", [convert(f"--strict {path}")]
        yield f"convert currents {name}", [facts, convert(f"--currents -m d.yaml {path}")]
        average = "6 h" if kind == "moored" else "1 min"
        averaged = Put("p.yaml", f"publish: {{average: {average}, {ACCEPT}}}")
        for profile in PROFILES if kind in ("moored", "text") else ["ncei"]:
            plain = publish(profile, f"-m d.yaml {path}")
            mean = publish(profile, f"-m d.yaml -m p.yaml -d mean {path}")
            yield f"publish {profile} {name}", [facts, plain, averaged, mean]


def awkward_inputs():
    for path in present("cases/currents/*.pd0"):
        layers = [f"-m {yaml}" for yaml in present(path.replace(".pd0", ".yaml"))] or ["-m m.yaml"]
        rest = f"{layers[0]} {path}"
        yield f"convert currents {path}", [MOORED, convert(f"--currents {rest}")]
        yield f"publish ncei {path}", [MOORED, publish("ncei", rest)]
    for path in present("cases/tracks/*") + present("cases/track*"):
        if not path.endswith(".pd0"):
            facts = Put("d.yaml", f"deployment: {{platform: glider, track: {path}}}")
            yield f"convert track {path}", [facts, convert("-m d.yaml cases/tracks/recording.pd0")]
    for path in present("cases/*.yaml"):
        yield f"convert metadata {path}", [MOORING, convert(f"-m {path} m.000")]
    for pattern in ("cases/packed/*", "cases/*.000", "cases/*.log", "cases/pinnacle.pd0"):
        for path in present(pattern):
            yield f"convert info {path}", [f"info --json {path}", convert(path)]
    for path in present("cases/*.nc"):
        yield f"verify restore {path}", [f"verify {path}", f"restore {path}", convert(path)]
    for pattern in ("vmdas/*.ENR", "vmdas/*.ENX", "vmdas/*.STA", "winriver/*.PD0"):
        if present(path := f"deliveries/{pattern}"):
            facts = Put("d.yaml", f"deployment: {{{DEPLOYMENTS['vessel']}}}")
            yield f"convert currents {path}", [facts, convert(f"--currents -m d.yaml {path}")]
    for track, platform, path in (
        ("PF230519", "glider", "deliveries/dives/PF230519.PD0"),
        ("AB1705_004", "lowered", "recordings/lowered/AB1705_004_01m.000"),
    ):
        for fixes in present(f"deliveries/dives/{track}-fixes.csv"):
            keys = f"platform: {platform}, magnetic_declination: igrf, track: {fixes}"
            facts, rest = Put("d.yaml", f"deployment: {{{keys}}}"), f"-m d.yaml {path}"
            steps = [facts, convert(f"--currents {rest}"), publish("ncei", rest)]
            yield f"convert currents publish track {fixes}", steps


def options_and_metadata():
    for options in OPTIONS:
        steps = [convert(f"{options} {DIVE_YAML} {DIVE}"), "verify out.nc", "restore out.nc"]
        yield f"convert options {options}", [DIVE_TRACK, DIVE_FACTS, *steps]
    for name, yaml in METADATA.items():
        steps = [DIVE_TRACK, DIVE_FACTS, MOORING, MOORED, Put("d.yaml", yaml.rstrip(" "))]
        steps.append(convert(f"--currents {DIVE_YAML} -m d.yaml {DIVE}"))
        steps.append(publish("ncei", f"{DIVE_YAML} -m d.yaml {DIVE}"))
        steps += [publish(profile, "-m m.yaml -m d.yaml m.000") for profile in PROFILES]
        yield f"convert publish metadata {name}", steps
    for number, yaml in enumerate(BAD_METADATA, 1):
        steps = [Put("bad.yaml", yaml), convert(f"--currents -m bad.yaml {DIVE}")]
        yield f"bad metadata {number}: {yaml!r}", steps


def publishing():
    for name, keys in PUBLISH.items():
        layer = Put("p.yaml", f"publish: {{{keys}}}")
        for profile in PROFILES:
            steps = [MOORING, MOORED, layer, publish(profile, "-m m.yaml -m p.yaml -d out m.000")]
            yield f"publish erddap {profile} {name}", [*steps, "erddap out/*.nc"]
        steps = [DIVE_TRACK, DIVE_FACTS, layer, publish("ncei", f"{DIVE_YAML} -m p.yaml {DIVE}")]
        yield f"publish glider {name}", steps
    for profile in PROFILES:
        yield (
            f"publish init refusals {profile}",
            [
                MOORING,
                MOORED,
                DIVE_TRACK,
                DIVE_FACTS,
                f"init --profile {profile} {DIVE}",
                f"publish --profile {profile} m.000",
                f"publish --profile {profile} -m m.yaml m.000",
                publish(profile, f"{DIVE_YAML} {DIVE}"),
                publish(profile, "-o own.nc m.000"),
                Put("own.yaml", releases.source_file(RELEASE, f"metadata/profiles/{profile}.yaml")),
                f"publish --profile own.yaml -m metadata/{profile}.yaml -m m.yaml -f -o own.nc "
                "m.000",
                "verify own.nc",
                "info own.nc",
            ],
        )


def archives():
    readers = [
        "info --json a.nc",
        "init a.nc",
        "verify a.nc",
        "restore --original -d text a.nc",
        "restore -d raw a.nc",
        "erddap a.nc",
        convert("a.nc"),
    ]
    make = f"convert --currents {DIVE_YAML} -o a.nc {DIVE}"
    more = [
        Put("fix.yaml", "title: Corrected\ndeployment: {magnetic_declination: 2}"),
        convert("--currents --pack -m fix.yaml a.nc", "fixed.nc"),
        publish("ncei", f"{DIVE_YAML} a.nc"),
    ]
    yield "archive as input", [DIVE_TRACK, DIVE_FACTS, make, *readers, *more, "plot a.nc"]
    made = [DIVE_TRACK, replace(DIVE_FACTS, newer=""), Released(make), DIVE_FACTS]
    yield "archive of the release as input", [*made, *readers, *more]
    for path in present("formats/format[123]-*.nc"):  # those that the release can read
        yield f"archive {path}", [Put("a.nc", Path(path)), *readers]
    yield (
        "archive pieces joined",
        [
            MOORED,
            *(Put(f"{n}.000", mooring(range(600 * n, 600 * n + 600, 60))) for n in range(3)),
            "convert -m m.yaml 0.000",
            "convert -m m.yaml -m metadata/institution.yaml 1.000",
            convert("--currents 0.nc 1.nc 2.000"),
            "restore -d raw out.nc",
            *(publish(profile, "-m m.yaml 0.nc 1.nc 2.000") for profile in PROFILES),
        ],
    )


def calls():
    yield (
        "convert info calls",
        [
            MOORING,
            Put("empty.000", b""),
            Put("noise.000", pd0.frame()[:-1] + b"no ensemble here"),
            "convert -v -j2 --report - m.000",
            "convert m.000",
            "convert -f -o m.000 m.000",
            "convert -o piped.nc - < m.000",
            convert("m.000 m.000", "twice.nc"),
            convert(f"m.000 {DIVE}"),
            convert("empty.000"),
            convert("noise.000"),
            convert("missing.000"),
            convert("-m missing.yaml m.000"),
            "convert -o nowhere/out.nc m.000",
            "convert --compress tiny m.000",
            "convert --no-such-option m.000",
            "convert",
            "info -v m.000",
            "info --json noise.000",
            "verify -v m.nc m.000 missing.nc",
            "restore m.nc",
            "erddap m.000",
            "publish m.000",
            "publish --profile nowhere m.000",
        ],
    )


def ingest(options):
    return f"ingest -j1 --settle 0 --report report.json {options} in out"


def ingests():
    tree = [
        Put("in/dive/dive.pd0", Path(DIVE), 200_000),
        Put("in/dive/synthetic-dive.csv", TRUE_TRACK),
        Put("in/dive/dive.pd0.yaml", OLD_SAMPLE, newer=MEASURED),
        Put("in/m1/deployment.yaml", "id: m1\ndeployment: {join: true, magnetic_declination: 10}"),
        Put("in/m1/r.9", mooring(range(0, 600, 60))),
        Put("in/m1/r.10", mooring(range(600, 1200, 60), first=11)),
    ]
    trouble = [
        Put("in/notes.txt", "Not a recording.\n"),
        Put("in/unread.yaml", "title: Nothing reads this\n"),
        Put("in/cut.000", Path(DIVE), 300),
        Put("in/bad/m.000", MOORING.content),
        Put("in/bad/m.000.yaml", "deployment: {platform: submarine}"),
    ]
    usual = ingest("-v --currents -m metadata/ncei.yaml --publish ncei")
    yield (
        "ingest publish, as a tree changes",
        [
            *tree,
            *trouble,
            ingest("--dry-run"),
            usual,
            usual,
            Put("in/dive/dive.pd0", Path(DIVE)),
            Put("in/m1/r.11", mooring(range(1200, 1800, 60), first=21)),
            Put("in/bad/m.000.yaml", "id: mended\ndeployment: {magnetic_declination: 10}"),
            usual,
            Put("in/dive/dive.pd0", Path(DIVE), 100_000),
            Put("in/m1/r.9", None),
            usual,
            usual.replace("-v", "--force"),
        ],
    )
    yield "ingest shards", [*tree, ingest("--pack --shard 0/2"), ingest("--pack --shard 1/2")]
    old_tree = [replace(step, newer="") for step in tree]
    yield "ingest after the release", [*old_tree, Released(ingest("")), ingest("-v --plot")]
    for profile in ("imos", "oceansites"):
        run = ingest(f"-m metadata/{profile}.yaml --publish {profile}")
        yield f"ingest publish {profile}", [*tree, run]
    yield (
        "ingest refresh",
        [
            *(Put(f"out/{Path(path).name}", Path(path)) for path in present("formats/format1*")),
            Put("in/format1-dive", Path(DIVE)),
            ingest("-v --refresh"),
        ],
    )
    if real := present("recordings/text/*") + present("recordings/moored/RDI_[7t]*"):
        copies = [Put(f"in/{path}", Path(path)) for path in real]
        run = ingest("-m metadata/ncei.yaml -m m.yaml --publish ncei")
        yield "ingest publish recordings", [*copies, MOORED, run, run]


def every_case():
    parts = recordings, awkward_inputs, options_and_metadata, publishing, archives, calls, ingests
    for part in parts:
        yield from part()
