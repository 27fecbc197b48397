"""The parts of the benchmark. Each prints its rows."""

import itertools
import shutil
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

import netCDF4

import inputs
from measure import MB, Command, Cost, race, row, run_once
from releases import SOURCE

RUNS = 5
READS = 15
FILES = 1000
CATALOGUED = 10_000
KINDS_CATALOGUED = 50
BASELINE = "1.1.0"
# Two runs of one program differ by this much, even when they take turns.
NO_SLOWER = 1.03
# A repeated recording has no true motion or clock, so its checks mean nothing.
PUBLISHING = """\
deployment: {platform: mooring, magnetic_declination: -12}
qc: {tilt: false}
publish:
  accept: [course, speed, vertical_velocity, beam_angle, depth, sound_speed, clock]
"""
DOLFYN = (
    "import sys; from mhkit import dolfyn; "
    "dolfyn.save(dolfyn.read(sys.argv[1]), sys.argv[2], compression=True)"
)


@dataclass
class Bench:
    program: Path
    baseline: Path | None
    recordings: Path
    work: Path

    def find(self, name: str) -> Path | None:
        return next(self.recordings.rglob(name), None)

    def frames(self, kind: str) -> list[bytes]:
        name = {"glider": "vb240501.pd0", "mooring": "eh2_20060530_20060717_0007m.000"}[kind]
        found = self.find(name)
        if not found:
            row(f"{kind} data", f"{name} is missing, so the synthetic dive stands in")
        return inputs.ensembles(found or SOURCE / "data" / "synthetic-dive.pd0")

    def long(self, kind: str, size: int = 500 * MB) -> Path:
        path = self.work / f"{kind}-{size}.pd0"
        return path if path.exists() else inputs.repeat(self.frames(kind), size, path)

    @property
    def output(self) -> Path:
        return self.work / "new.nc"

    def convert(self, source: Path, *options: str | Path) -> Command:
        return Command([self.program, "convert", "-qo", self.output, *options, source], self.output)

    def once(self, command: Command) -> Cost:
        return run_once(command, self.work)

    def size_by(self, *words: str | Path) -> int:
        self.once(Command(words))
        return (self.work / "stdout").stat().st_size

    def yaml(self, text: str) -> Path:
        path = self.work / "metadata.yaml"
        path.write_text(text)
        return path


def sizes(bench: Bench) -> None:
    files = sorted(p for p in bench.recordings.rglob("*") if p.is_file())
    large = [path for path in files if path.stat().st_size >= 2 * MB]
    if not large:
        row("sizes", "not run: they need real recordings")
    for path, (options, peer, most) in itertools.product(
        large, (([], ["gzip", "-6"], 1.0), (["--pack", "--compress", "small"], ["xz"], 1.05))
    ):
        cost = bench.once(bench.convert(path, *options))
        size = bench.output.stat().st_size
        ratio = size / bench.size_by(*peer, "-c", path)
        row(
            f"size of `{path.name[:12]}`, " + (f"`{' '.join(options)}`" if options else "default"),
            f"{100 * size / path.stat().st_size:.1f} % in {cost}, {ratio:.2f} x `{' '.join(peer)}`",
            f"{most:g} x",
            ratio <= most,
        )
    if short := bench.find("vb231807.pd0"):
        bench.once(bench.convert(short))
        ratio = bench.output.stat().st_size / short.stat().st_size
        row(f"size of `{short.name}`, default", f"{ratio:.2f} x the input", "1.1 x", ratio <= 1.1)


def time_reading(path: Path, rows: slice, cells: slice | int) -> float:
    start = time.perf_counter()
    with netCDF4.Dataset(path) as file:
        file[next(name for name in file.variables if name.startswith("velocity_"))][rows, cells]
    return time.perf_counter() - start


def reading(kind: str, output: Path) -> None:
    with netCDF4.Dataset(output) as file:
        middle = len(file["time"]) // 2
    day = slice(middle, middle + round(86400 / inputs.STEP.total_seconds()))
    parts: list[tuple[str, slice, slice | int]] = [
        ("one day", day, slice(None)),
        ("one cell's series", slice(None), 0),
    ]
    for name, rows, cells in parts:
        seconds = statistics.median(time_reading(output, rows, cells) for _ in range(READS))
        row(f"{kind}, reading {name}", f"{1000 * seconds:.0f} ms")


def against_baseline(what: str, new: Cost, old: Cost, most: float = NO_SLOWER) -> None:
    ratio = new.seconds / old.seconds
    target = "no slower" if most == NO_SLOWER else f"{most} x"
    row(what, f"{ratio:.2f} x the time of {BASELINE}", target, ratio <= most)


def speed_of(bench: Bench, kind: str) -> None:
    source = bench.long(kind)
    old_output = bench.work / "old.nc"
    gzip = bench.once(Command(["gzip", "-1", "-c", source]))
    peaks = []
    for options, aim in ((["--pack"], 8), ([], 6)):
        commands = [bench.convert(source, "-j2", *options)]
        if bench.baseline:
            words: list[str | Path] = [bench.baseline, "convert", "-j2", "-qo", old_output]
            commands.append(Command([*words, *options, source], old_output))
        new, *old = race(commands, bench.work, RUNS)
        peaks.append(new.megabytes)
        what = f"{kind}, `{' '.join(['convert', *options])}`"
        if old:
            against_baseline(what, new, old[0])
        ratio = gzip.seconds / new.seconds
        measured = f"{new}, {500 / new.seconds:.0f} MB/s, {ratio:.1f} x `gzip -1`"
        row(what, measured, f"aim: {aim} x", ratio >= aim)
    row(f"{kind}, peak memory", f"{max(peaks):.1f} MB", "64 MB", max(peaks) < 64)
    reading(kind, bench.output)
    (verify,) = race([Command([bench.program, "verify", bench.output])], bench.work, 3)
    row(f"{kind}, `verify`", f"{verify}, {verify.megabytes:.0f} MB")


def speed(bench: Bench) -> None:
    speed_of(bench, "glider")
    speed_of(bench, "mooring")


def ingest(bench: Bench) -> None:
    frames = bench.frames("glider")
    incoming, archive = bench.work / "incoming", bench.work / "archive"
    words: list[str | Path] = ["ingest", "-j2", "--settle=0", "--report=-", incoming, archive]

    def run(program: Path, outcome: str) -> Cost:
        cost = bench.once(Command([program, *words], archive if outcome == "converted" else None))
        if (bench.work / "stdout").read_text().count(f'"{outcome}"') != FILES:
            raise SystemExit(f"{program} did not report {FILES} files as {outcome}")
        return cost

    for count in (4, 250):
        incoming.mkdir(exist_ok=True)
        source = itertools.cycle(frames)
        for number in range(FILES):
            own = list(itertools.islice(source, count))
            inputs.repeat(own, sum(map(len, own)), incoming / f"{number}.pd0")
        programs = [bench.baseline, bench.program] if bench.baseline else [bench.program]
        rounds = [[run(program, "converted") for program in programs] for _ in range(3)]
        *old, new = (
            sorted(costs, key=lambda cost: cost.seconds)[1] for costs in zip(*rounds, strict=True)
        )
        what = f"`ingest`, 1,000 new files of {count} ensembles"
        row(what, f"{new}, {new.megabytes:.0f} MB")
        if old:
            against_baseline(what, new, old[0])
    row("`ingest`, those files unchanged", str(run(bench.program, "unchanged")))


def publishing(
    bench: Bench, source: Path, runs: int, what: str, profile: str, hourly: bool
) -> None:
    metadata = bench.yaml(PUBLISHING + "  average: 1 h\n" * hourly)
    layers: list[str | Path] = ["-m", SOURCE / "metadata" / f"{profile}.yaml", "-m", metadata]
    words: list[str | Path] = [
        bench.program,
        "publish",
        f"--profile={profile}",
        "-qo",
        bench.output,
    ]
    publish = Command([*words, *layers, source], bench.output)
    currents, cost = race([bench.convert(source, "--currents", *layers), publish], bench.work, runs)
    ratio = cost.seconds / currents.seconds
    most = 1.5 if hourly else 1.25
    row(
        f"{what}, `publish --profile {profile}`" + " of hourly means" * hourly,
        f"{cost}, {ratio:.2f} x `--currents`, {cost.megabytes:.0f} MB",
        f"{most} x, 150 MB",
        ratio <= most and cost.megabytes < 150,
    )


def currents(bench: Bench) -> None:
    sources = [("glider", "glider", bench.long("glider"))]
    if dive := bench.find("TL211518.PD0"):
        locked = inputs.repeat(inputs.ensembles(dive), 500 * MB, bench.work / "locked.pd0")
        sources.append(("glider with bottom lock", "glider", locked))
    sources.append(("mooring", "mooring", bench.long("mooring")))
    for what, platform, source in sources:
        metadata = bench.yaml(f"deployment: {{platform: {platform}}}\n")
        commands = [bench.convert(source), bench.convert(source, "--currents", "-m", metadata)]
        if bench.baseline:
            output = bench.work / "old.nc"
            words: list[str | Path] = [bench.baseline, "convert", "--currents", "-m", metadata]
            commands.append(Command([*words, "-qo", output, source], output))
        plain, cost, *old = race(commands, bench.work, RUNS)
        if old:
            against_baseline(f"{what}, `--currents`", cost, old[0], 1.25)
        ratio = cost.seconds / plain.seconds
        measured = f"{cost}, {ratio:.2f} x `convert`, {cost.megabytes:.0f} MB"
        row(f"{what}, `--currents`", measured, "2 x, 150 MB", ratio <= 2 and cost.megabytes < 150)


def dives(bench: Bench) -> None:
    """What a track of surface fixes adds to `--currents`, its own positions included."""
    shallow = bench.find("TL211518.PD0")
    sources = [("deep dives", bench.frames("glider"), 500 * MB)]
    if shallow:
        sources.append(("shallow dives", inputs.ensembles(shallow), 500 * MB))
    if shutil.disk_usage(bench.work).free > 15_000 * MB:
        sources.append((f"5 GB of {sources[-1][0]}", sources[-1][1], 5000 * MB))
    keys = "platform: glider, magnetic_declination: 0"
    for what, frames, size in sources:
        source = inputs.repeat(frames, size, bench.work / "dives.pd0", inputs.own_step(frames))
        inputs.surface_fixes(frames, source, bench.work / "fixes.csv")
        tracked = bench.work / "tracked.yaml"
        tracked.write_text(f"deployment: {{{keys}, track: fixes.csv}}")
        layers = [bench.yaml(f"deployment: {{{keys}}}"), tracked]
        commands = [bench.convert(source, "--currents", "-j2", "-m", layer) for layer in layers]
        plain, cost = race(commands, bench.work, RUNS if size < 1000 * MB else 1)
        ratio = cost.seconds / plain.seconds
        measured = f"{cost}, {ratio:.2f} x `--currents` without, {cost.megabytes:.0f} MB"
        met = ratio <= 1.5 and cost.megabytes < 150
        row(f"{what}, `--currents` with fixes", measured, "1.5 x, 150 MB", met)
        source.unlink()


def publish(bench: Bench) -> None:
    for profile in ("ncei", "imos", "oceansites"):
        publishing(bench, bench.long("mooring"), 3, "mooring", profile, hourly=False)
    publishing(bench, bench.long("mooring"), 3, "mooring", "ncei", hourly=True)


def large(bench: Bench) -> None:
    wide = inputs.with_cells(bench.frames("glider"), 255)
    cost = bench.once(bench.convert(inputs.repeat(wide, 500 * MB, bench.work / "wide.pd0"), "-j2"))
    row("255 cells, `convert`", f"{cost}, {cost.megabytes:.1f} MB", "64 MB", cost.megabytes < 64)
    if shutil.disk_usage(bench.work).free < 10_000 * MB:
        row("5 GB", "not run: it needs 10 GB of disk")
        return
    source = bench.long("mooring", 5000 * MB)
    cost = bench.once(bench.convert(source, "-j2"))
    row("5 GB, `convert`", f"{cost}, {cost.megabytes:.1f} MB", "64 MB", cost.megabytes < 64)
    publishing(bench, source, 1, "5 GB", "ncei", hourly=True)
    source.unlink()


def track(bench: Bench) -> None:
    source = inputs.repeat(bench.frames("glider"), 5 * MB, bench.work / "dive.pd0")
    fixes = inputs.track(255 * MB, bench.work / "track.csv")
    layer = bench.work / "track.yaml"
    layer.write_text("deployment: {track: track.csv}")
    cost = bench.once(bench.convert(source, "-j2", "-m", str(layer)))
    measured = f"{cost.megabytes:.1f} MB"
    row("5 MB with a track of 255 MB, peak memory", measured, "100 MB", cost.megabytes < 100)
    fixes.unlink()


def peer(bench: Bench) -> None:
    python, recording = Path("venv/bin/python"), bench.find("RDI_withBT.000")
    if not recording or not python.exists():
        row("against DOLfYN", "not run: it needs RDI_withBT.000, and `make venv/installed`")
        return
    source = inputs.repeat(inputs.ensembles(recording), 50 * MB, bench.work / "peer.000")
    theirs = bench.once(Command([python, "-c", DOLFYN, source, bench.work / "dolfyn.nc"]))
    (ours,) = race([bench.convert(source)], bench.work, RUNS)
    ratio = theirs.seconds / ours.seconds
    row("50 MB, against DOLfYN", f"{ours}, {ratio:.0f} x as fast", "100 x", ratio >= 100)


def open_page(bench: Bench, page: Path) -> Cost:
    """From Chromium's start until it has run the page's scripts and printed the result."""
    words = ["chromium", "--headless", "--no-sandbox", "--disable-background-networking"]
    words += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={bench.work}/chromium"]
    return race([Command([*words, "--dump-dom", page.as_uri()])], bench.work, 3)[0]


def catalog(bench: Bench) -> None:
    """Hard links to 50 archives with currents, each from a place of its own, and without plots."""
    tree, site = bench.work / "tree", bench.work / "site"
    sources = [SOURCE / "data" / f"synthetic-{name}.pd0" for name in ("dive", "offshore")]
    for number in range(KINDS_CATALOGUED):
        place = f"latitude: {3 * number - 70}, longitude: {67 * number % 360 - 180}"
        metadata = bench.yaml(f"deployment: {{platform: mooring, {place}}}")
        bench.once(bench.convert(sources[number % 2], "--currents", "-m", metadata))
        for copy in range(CATALOGUED // KINDS_CATALOGUED):
            (tree / str(copy)).mkdir(parents=True, exist_ok=True)
            (tree / str(copy) / f"{number}.nc").hardlink_to(bench.output)
    for what, options in (("JSON", ["--format", "json"]), ("a new site", ["--html", str(site)])):
        cost = bench.once(Command([bench.program, "catalog", "-j2", *options, tree]))
        measured = f"{cost}, {cost.megabytes:.0f} MB"
        met = cost.seconds < 60 and cost.megabytes < 100
        row(f"{CATALOGUED:,} archives, `catalog` as {what}", measured, "60 s, 100 MB", met)
    shutil.rmtree(tree)
    if not shutil.which("chromium"):
        row("opening that site", "not run: it needs `chromium`")
        return
    (bench.work / "empty.html").write_text("<!DOCTYPE html>")
    empty = open_page(bench, bench.work / "empty.html")
    extra = open_page(bench, site / "index.html").seconds - empty.seconds
    if f"of {CATALOGUED:,} recordings" not in (bench.work / "stdout").read_text():
        raise SystemExit("Chromium did not draw the table")
    row("opening that site in Chromium", f"{extra:.2f} s more than an empty page", "2 s", extra < 2)


PARTS = {
    part.__name__: part
    for part in (sizes, speed, ingest, currents, dives, publish, large, track, catalog, peer)
}
