"""Makes long recordings out of a short one."""

import itertools
import struct
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2022, 2, 24)
STEP = timedelta(seconds=3.68)
PROFILE_WIDTHS = {0x0100: 8, 0x0200: 4, 0x0300: 4, 0x0400: 4, 0x0500: 4}


def offsets(frame: bytes) -> dict[int, int]:
    """Where each block starts, by its ID."""
    starts = struct.unpack_from(f"<{frame[5]}H", frame, 6)
    return {int.from_bytes(frame[at : at + 2], "little"): at for at in starts}


def ensembles(path: Path) -> list[bytes]:
    """The intact frames of binary PD0 that have both leaders, without their checksums."""
    data, found, at = path.read_bytes(), [], 0
    while 0 <= (at := data.find(b"\x7f\x7f", at)) < len(data) - 8:
        end = at + int.from_bytes(data[at + 2 : at + 4], "little")
        frame = data[at:end]
        intact = data[end : end + 2] == struct.pack("<H", sum(frame) % 65536)
        if intact and len(frame) > 6 + 2 * data[at + 5] and {0, 0x80} <= offsets(frame).keys():
            found.append(frame)
            at = end + 1
        at += 1
    if not found:
        raise SystemExit(f"{path} holds no binary PD0 ensemble")
    return found


def with_cells(frames: list[bytes], cells: int) -> list[bytes]:
    """The leaders of the frames, with profiles made of consecutive ensembles' cells."""
    source = itertools.cycle(frames)
    result = []
    for frame in frames[:2000]:
        places = offsets(frame)
        leader = bytearray(frame[places[0] : places[0] + 58])
        leader[9] = cells
        profiles = {key: struct.pack("<H", key) for key in PROFILE_WIDTHS.keys() & places.keys()}
        for other in itertools.islice(source, cells // max(frame[places[0] + 9], 1) + 1):
            at = offsets(other)
            for key in profiles.keys() & at.keys():
                profiles[key] += other[at[key] + 2 :][: other[at[0] + 9] * PROFILE_WIDTHS[key]]
        sizes = {key: 2 + cells * PROFILE_WIDTHS[key] for key in sorted(profiles)}
        blocks = [bytes(leader), frame[places[0x80] : places[0x80] + 60]]
        blocks += [profiles[key][:size].ljust(size, b"\0") for key, size in sizes.items()]
        *starts, length = itertools.accumulate(map(len, blocks), initial=6 + 2 * len(blocks))
        head = struct.pack(f"<HHBB{len(blocks)}H", 0x7F7F, length, 0, len(blocks), *starts)
        result.append(head + b"".join(blocks))
    return result


def track(size: int, path: Path) -> Path:
    """Writes `size` bytes of fixes, one a second, from a month before the recordings start."""
    time = START - timedelta(days=30)
    with path.open("w") as file:
        written = file.write("time,latitude,longitude\n")
        while written < size:
            time += timedelta(seconds=1)
            written += file.write(f"{time.isoformat()}Z,{10 + written * 1e-7:.6f},-64.711300\n")
    return path


def own_step(frames: list[bytes]) -> timedelta:
    """The mean time from one to the next. At any other, a dive's depths belie its velocities."""
    times = []
    for frame in frames[0], frames[-1]:
        year, month, day, hour, minute, second = frame[offsets(frame)[0x80] + 4 :][:6]
        times.append(datetime(2000 + year, month, day, hour, minute, second))
    return (times[1] - times[0]) / (len(frames) - 1)


def surface_fixes(frames: list[bytes], source: Path, path: Path) -> Path:
    """For a repetition of one dive's frames: a fix at the start of each, 200 m from the last."""
    dives = source.stat().st_size // sum(len(frame) + 2 for frame in frames)
    step = own_step(frames)
    with path.open("w") as file:
        file.write("time,latitude,longitude\n")
        for dive in range(dives + 2):
            time = START + step * (dive * len(frames) + 1)
            file.write(f"{time.isoformat()}Z,{-30 + dive * 0.0018:.4f},-64.7113\n")
    return path


def repeat(frames: list[bytes], size: int, path: Path, step: timedelta = STEP) -> Path:
    """Writes at least `size` bytes of the frames in turn, with fresh times and numbers."""
    parts = []
    for frame in frames:
        at = offsets(frame)[0x80] + 2
        parts.append((frame[:at], frame[at + 10 :], sum(frame[:at]) + sum(frame[at + 10 :])))
    time, written = START, 0
    with path.open("wb") as file:
        for number, (head, tail, total) in enumerate(itertools.cycle(parts), 1):
            if written >= size:
                break
            time += step
            clock = (time.year % 100, time.month, time.day, time.hour, time.minute, time.second)
            stamp = struct.pack(
                "<H8B", number % 65536, *clock, time.microsecond // 10000, number >> 16 & 255
            )
            written += file.write(
                head + stamp + tail + struct.pack("<H", (total + sum(stamp)) % 65536)
            )
    return path
