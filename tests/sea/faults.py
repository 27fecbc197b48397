"""The table of faults: where each can happen, and what must become of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import heads
import spoiling as do

# The stages of simulation.py at which a fault can act.
SETUP, SENSORS, PINGS, RECORD, FIXES = "setup", "sensors", "pings", "record", "fixes"
# When it acts: throughout, for a spell, from some time on, or in any of these ways.
ALWAYS, SPELL, ONWARD = ("always",), ("spell",), ("onward",)
ANY_TIME = ALWAYS + SPELL + ONWARD


def anywhere(s):
    return True


@dataclass(frozen=True)
class Remedy:
    """The failed check must offer a line that settles it, `where` there can be one."""

    keys: str
    where: Callable = anywhere
    proviso: str = ""


@dataclass(frozen=True)
class Limit:
    """Where no recording can reveal the fault, and why."""

    where: Callable
    reason: str


@dataclass(frozen=True)
class Fault:
    name: str
    what: str
    applies: Callable
    stage: str
    spoil: Callable
    when: tuple = ALWAYS
    harmless: bool = False  # no check may fail, and the clean cells must pass
    remedy: Remedy | None = None
    limit: Limit | None = None

    def hidden_in(self, s):
        return bool(self.limit and self.limit.where(s))

    @property
    def never_seen(self):
        return bool(self.limit) and self.limit.where is anywhere

    def curable_in(self, s):
        return self.harmless or bool(self.remedy and self.remedy.where(s))


# Where a fault can happen


def has_pressure(s):
    return s.depth_sensor == "pressure"


def deep_gauge(s):
    return has_pressure(s) and not s.vessel


def boat_gauge(s):
    return has_pressure(s) and s.vessel


def typed_draught(s):
    return s.vessel and not s.depth_sensor


def has_compass(s):
    return not s.gyro


def turns(s):
    return s.kind != "lander"


def moves(s):
    return not s.fixed


def has_lock(s):
    return s.locked.mean() > 0.3


def bed_in_profile(s):
    return s.vessel and has_lock(s) and s.hears_boundary


def navigates(s):
    return s.vessel and s.fixes is not None


def on_track(s):
    return s.vessel and s.fixes == "track"


def dives_with_track(s):
    return s.kind in ("glider", "auv") and s.fixes == "track"


def along_beams(s):
    return s.frame == "beam"


def workhorse_beams(s):
    return along_beams(s) and s.head.name.startswith("Workhorse")


def long_averages(s):
    return s.span >= 20 and s.kind in ("mooring", "ship")


def plain_clock(s):
    """VmDas measures its clock against the GPS in each ensemble."""
    return s.fixes != "vmdas"


# What a recording holds that can bear witness


def motion_witnessed(s):
    """Fixes show the platform's motion while bottom track does too, or while it changes."""
    if s.vessel:
        return s.fixes and (s.route != "steady" or s.locked.sum() * s.interval > 60)
    surfaced = s.path.depth < 1
    return s.kind == "auv" and s.fixes and (s.locked & surfaced).sum() * s.interval > 60


def hears_surface(s):
    return s.up and s.hears_boundary


def zero_witnessed(s):
    """The pressure can be held against the surface, or against a depth that is known to 10 m."""
    if s.fixed:
        return hears_surface(s) or (s.nominal_depth or np.inf) < 100
    return s.kind != "rov"


def drift_witnessed(s):
    """A glider cannot hover, and a cast ends where it began. Tides reach 3 m an hour, and 12 m."""
    if s.fixed:
        hours = s.duration / 3600
        return hears_surface(s) or hours > 25 or min(3 * hours, 12) < 2 * s.head.cell
    return s.kind != "rov" and (s.kind != "auv" or s.up)


def depth_replaceable(s):
    return s.vessel or (s.fixed and (hears_surface(s) or np.ptp(s.path.depth) < 2 * s.head.cell))


OTHER_DEPTH = Remedy(
    "`depth_source` or `instrument_depth`",
    depth_replaceable,
    "if the surface is heard or the depth is steady",
)
OFFSET = Remedy("`pressure_offset` or `depth_source`", lambda s: s.kind != "rov")
DECLINATION = Remedy("`magnetic_declination`")
FAILED_BEAM = Remedy("`failed_beam`")
NAVIGATION = Remedy("`reference_source`", navigates, "on a vessel with fixes")

UNWITNESSED = Limit(
    lambda s: not motion_witnessed(s),
    "It shows only against fixes that were taken with bottom lock, or on a vessel that turns or "
    "stops. Without those, the recording is that of a sound instrument in another current.",
)
NO_POSITION = Limit(
    lambda s: not s.fixes and "latitude" not in s.deployment,
    "Without a position there is no declination to compare it with.",
)
NO_ZERO = Limit(
    lambda s: not zero_witnessed(s),
    "An instrument that neither hears the surface nor comes up to it could as well be that much "
    "deeper. A nominal depth tells only in shallow water.",
)
NO_DRIFT = Limit(
    lambda s: not drift_witnessed(s),
    "An ROV, or an AUV that faces down, could as well be going deeper; only depths above the "
    "surface give it away. In a day or less, a fixed instrument that does not hear the surface "
    "could as well be under a great tide.",
)
NO_SCALE = Limit(
    lambda s: not (s.vessel or hears_surface(s) or s.nominal_depth or s.submerged),
    "A fixed instrument that does not hear the surface, and has no nominal depth, could be at "
    "any depth.",
)
UNDER_WAY = Limit(
    lambda s: not s.submerged and not motion_witnessed(s),
    "It shows only against fixes, or against a changing depth. Without those, the recording is "
    "that of a sound instrument in a faster or slower current.",
)

# fmt: off
TABLE = {
    "Pressure and depth": (
        Fault("pressure-dead", "The pressure sensor is dead.",
              has_pressure, SENSORS, do.pressure_dead, remedy=OTHER_DEPTH),
        Fault("pressure-dies", "It dies part-way, for good or for a while.",
              deep_gauge, SENSORS, do.pressure_dead, SPELL + ONWARD, remedy=OTHER_DEPTH),
        Fault("pressure-fades", "Its reading sinks slowly to nothing.",
              deep_gauge, SENSORS, do.pressure_fades, ONWARD, remedy=OTHER_DEPTH),
        Fault("pressure-stuck", "It repeats one reading.",
              deep_gauge, SENSORS, do.pressure_stuck, SPELL + ONWARD, remedy=OTHER_DEPTH),
        Fault("pressure-clipped", "The instrument is deeper than the sensor can read.",
              deep_gauge, SENSORS, do.pressure_clipped, remedy=OTHER_DEPTH),
        Fault("pressure-drifts", "Its zero drifts.",
              has_pressure, SENSORS, do.pressure_drifts, remedy=OFFSET,
              limit=NO_DRIFT),
        Fault("pressure-steps", "Its zero jumps.",
              deep_gauge, SENSORS, do.pressure_steps, SPELL + ONWARD,
              limit=Limit(lambda s: s.kind == "mooring" and not s.hears_boundary,
                          "A mooring that hears no boundary could as well have been dragged to "
                          "another depth.")),
        Fault("pressure-absolute", "It includes the atmosphere.",
              has_pressure, SENSORS, do.pressure_absolute, remedy=OFFSET, limit=NO_ZERO),
        Fault("pressure-scaled", "It is in the wrong unit.",
              deep_gauge, SENSORS, do.pressure_scaled, remedy=OTHER_DEPTH, limit=NO_SCALE),
        Fault("pressure-noisy", "On a boat, it scatters by more than the draught.",
              boat_gauge, SENSORS, do.pressure_noisy, remedy=OTHER_DEPTH),
        Fault("pressure-spikes", "Single readings are wild.",
              has_pressure, SENSORS, do.pressure_spikes),
        Fault("draught-missing", "A vessel's draught was never typed in.",
              typed_draught, SETUP, do.draught_missing,
              limit=Limit(anywhere, "Nothing else measures it, so the cells lie that much too "
                                    "shallow. A note asks for `instrument_depth`.")),
        Fault("draught-given", "It is only in the metadata, as `instrument_depth`.",
              typed_draught, SETUP, do.draught_given, harmless=True),
        Fault("draught-wrong", "The draught that was typed in is wrong.",
              lambda s: typed_draught(s) and s.kind == "boat", SETUP, do.draught_wrong,
              limit=Limit(anywhere, "Without a pressure sensor, nothing else measures it.")),
    ),
    "Heading and attitude": (
        Fault("stale-bias", "The heading bias is left over from another sea.",
              has_compass, SETUP, do.stale_bias, remedy=DECLINATION, limit=NO_POSITION),
        Fault("declination-reversed", "The metadata's declination has the wrong sign.",
              has_compass, SETUP, do.declination_reversed, remedy=DECLINATION,
              limit=NO_POSITION),
        Fault("declination-missing", "No declination is known, so north is magnetic.",
              has_compass, SETUP, do.declination_missing, remedy=DECLINATION),
        Fault("compass-offset", "The compass is off by a fixed angle.",
              has_compass, SENSORS, do.heading_offset, limit=UNWITNESSED,
              remedy=Remedy("`heading_alignment` or `magnetic_declination`")),
        Fault("deviation", "Iron nearby turns the compass by an angle that depends on the heading.",
              has_compass, SENSORS, do.deviation, limit=UNWITNESSED,
              remedy=Remedy("`compass_deviation`")),
        Fault("soft-iron", "That deviation has two cycles in a full turn.",
              has_compass, SENSORS, do.soft_iron, limit=UNWITNESSED),
        Fault("misaligned", "The head is not mounted at the alignment that was typed in.",
              moves, SETUP, do.misaligned, limit=UNWITNESSED,
              remedy=Remedy("`heading_alignment`")),
        Fault("heading-slips", "The heading is off for part of the time.",
              navigates, SENSORS, do.heading_offset, SPELL + ONWARD),
        Fault("heading-frozen", "The heading freezes.",
              turns, SENSORS, do.heading_frozen, SPELL + ONWARD),
        Fault("heading-zero", "The heading drops out, and reads north.",
              turns, SENSORS, do.heading_zero, ANY_TIME),
        Fault("heading-late", "The heading lags behind a vessel's turns.",
              navigates, SENSORS, do.heading_late),
        Fault("heading-noisy", "The heading scatters from ping to ping.",
              lambda s: s.pings == 1, SENSORS, do.heading_noisy, ANY_TIME),
        Fault("turning-averages", "Pings are averaged through a turn, before they are rotated.",
              lambda s: long_averages(s) and s.fixes != "vmdas", SETUP, do.turning_averages),
        Fault("wrong-way-up", "The instrument is wrong about which way it faces.",
              anywhere, SETUP, do.wrong_way_up, remedy=Remedy("`orientation`"),
              limit=Limit(lambda s: s.kind == "mooring" and not s.hears_boundary,
                          "A mooring that hears neither the surface nor the bed could face "
                          "either way.")),
        Fault("tilts-twice", "The tilts were applied, but the recording says that they were not.",
              lambda s: s.frame in ("ship", "earth"), RECORD, do.tilts_twice,
              remedy=Remedy("`tilts_applied`")),
        Fault("tilts-frozen", "The tilt sensor freezes.",
              turns, SENSORS, do.tilts_frozen, ANY_TIME),
        Fault("tilt-offset", "The pitch or the roll is off by a fixed angle.",
              anywhere, SENSORS, do.tilt_offset),
        Fault("pitch-reversed", "A vehicle's pitch has the wrong sign.",
              lambda s: s.kind in ("glider", "auv"), SENSORS, do.pitch_reversed),
        Fault("tilts-clipped", "A glider dives more steeply than its tilt sensor can read.",
              lambda s: s.kind == "glider", SENSORS, do.tilts_clipped),
        Fault("leaning", "A mooring or a lander leans far over.",
              lambda s: s.fixed, SETUP, do.leaning, ANY_TIME),
    ),
    "Bottom track": (
        Fault("lock-gaps", "Bottom lock comes and goes.",
              has_lock, PINGS, do.lock_gaps),
        Fault("lock-lost", "It is lost for long, with the bed within the profile.",
              bed_in_profile, PINGS, do.lock_lost, ANY_TIME),
        Fault("lock-shallows", "It is absent where the water is shallow.",
              bed_in_profile, PINGS, do.lock_lost_in_shallows),
        Fault("lock-some-pings", "Only some pings of an average have it.",
              lambda s: has_lock(s) and s.pings > 1, PINGS, do.lock_in_some_pings),
        Fault("lock-on-layer", "It takes a scattering layer for the bed.",
              lambda s: s.tracking and not s.sea.river, PINGS, do.lock_on_layer, SPELL),
        Fault("lock-on-surface", "Facing up, it takes the drifting surface for the ground.",
              lambda s: s.submerged and s.up and s.kind != "rov", SETUP, do.lock_on_surface),
        Fault("moving-bed", "A river's bed moves.",
              lambda s: s.sea.river and has_lock(s), PINGS, do.moving_bed, remedy=NAVIGATION,
              limit=Limit(lambda s: not s.fixes,
                          "Without fixes, the boat could as well be creeping upstream.")),
        Fault("bottom-spikes", "Single bottom velocities are wild in one beam.",
              has_lock, PINGS, do.bottom_spikes),
        Fault("second-echo", "The bed's second echo doubles the range.",
              bed_in_profile, PINGS, do.second_echo, SPELL),
        Fault("bottom-beam-lost", "One beam does not find the bed.",
              has_lock, PINGS, do.bottom_beam_lost, ANY_TIME, harmless=True),
    ),
    "Fixes": (
        Fault("fixes-rounded", "Positions are rounded, and come without a velocity.",
              navigates, FIXES, do.fixes_rounded),
        Fault("fixes-noisy", "They scatter.",
              navigates, FIXES, do.fixes_noisy, ANY_TIME),
        Fault("fixes-sparse", "They are far apart in time.",
              navigates, FIXES, do.fixes_sparse),
        Fault("fixes-late", "The track's clock is ahead or behind.",
              on_track, FIXES, do.fixes_late, remedy=Remedy("`track_offset`")),
        Fault("fixes-delayed", "Fixes reach the recording some seconds after they were taken.",
              lambda s: s.fixes in ("vmdas", "nmea"), FIXES, do.fixes_delayed),
        Fault("fixes-on-ensembles", "They fall exactly on the ensembles' times.",
              lambda s: on_track(s) and s.interval <= 60, FIXES, do.fixes_on_ensembles,
              harmless=True),
        Fault("stamps-jitter", "A logger stamps them with its own, uneven times.",
              on_track, FIXES, do.stamps_jitter),
        Fault("fixes-jump", "They jump aside and back.",
              navigates, FIXES, do.fixes_jump),
        Fault("fixes-lost", "They stop.",
              navigates, FIXES, do.fixes_lost, SPELL + ONWARD),
        Fault("fixes-frozen", "The receiver repeats its last position.",
              navigates, FIXES, do.fixes_frozen, SPELL + ONWARD),
        Fault("fixes-reckoned", "The receiver carries on in a straight line.",
              navigates, FIXES, do.fixes_reckoned, SPELL),
        Fault("antenna-far-off", "The antenna is far from the head, and swings in a turn.",
              navigates, FIXES, do.antenna_far_off),
        Fault("fixes-interpolated", "A vehicle's positions under water are interpolated.",
              dives_with_track, FIXES, do.fixes_interpolated),
        Fault("fixes-acoustic", "They are measured, and `track_under_water` says so.",
              dives_with_track, FIXES, do.fixes_by_acoustics, harmless=True),
        Fault("fixes-of-the-ship", "The track is that of the ship that tends the instrument.",
              lambda s: s.kind in ("auv", "lowered") and s.fixes, FIXES, do.fixes_of_the_ship,
              limit=Limit(lambda s: s.kind == "auv" and not motion_witnessed(s),
                          "At the surface and without lock, a vehicle could as well be in a "
                          "strong current.")),
        Fault("called-a-mooring", "A vessel is described as a mooring.",
              navigates, SETUP, do.called_a_mooring),
    ),
    "Beams and echoes": (
        Fault("beam-dead", "One beam is dead.",
              anywhere, PINGS, do.beam_dead, remedy=Remedy("`failed_beam`")),
        Fault("beam-dies", "It dies part-way.",
              anywhere, PINGS, do.beam_dead, SPELL + ONWARD, remedy=Remedy("`failed_beam`")),
        Fault("beam-weak", "Its echo is weak.",
              anywhere, PINGS, do.beam_weak, ANY_TIME, remedy=Remedy("`failed_beam`")),
        Fault("beam-noisy", "Its velocities scatter.",
              anywhere, PINGS, do.beam_noisy, ANY_TIME, remedy=FAILED_BEAM),
        Fault("beam-zero", "Its velocities are stuck at zero.",
              anywhere, PINGS, do.beam_zero, ANY_TIME, remedy=FAILED_BEAM),
        Fault("beam-biased", "Its velocities are off by a fixed amount.",
              anywhere, PINGS, do.beam_biased, ANY_TIME),
        Fault("beam-blocked", "It strikes a float or the mooring's wire.",
              lambda s: s.fixed, PINGS, do.beam_blocked, ANY_TIME),
        Fault("neighbours-swapped", "Two neighbouring beams are wired to each other's channels.",
              lambda s: not s.head.phased, PINGS, do.neighbours_swapped),
        Fault("opposites-swapped", "Two opposite beams are, which mirrors the velocities.",
              lambda s: not s.head.phased, PINGS, do.opposites_swapped, limit=UNWITNESSED),
        Fault("interference", "Another sounder's pings fall into single cells.",
              anywhere, PINGS, do.interference, ANY_TIME,
              limit=Limit(lambda s: s.pings > 1,
                          "In an average, a stray ping's echo is diluted until the water's own "
                          "could be as uneven, while its velocity still counts.")),
        Fault("fish", "Fish swim through single beams.",
              anywhere, PINGS, do.fish, ANY_TIME),
        Fault("school", "A school of fish swims through all four.",
              anywhere, PINGS, do.school, SPELL,
              limit=Limit(lambda s: s.distance.min() < 9 * s.head.cell,
                          "A school that reaches to the bed or the surface has water on one side "
                          "only, and could as well be a layer in another current.")),
        Fault("strong-layer", "A thin layer scatters almost as strongly as a boundary.",
              lambda s: not s.sea.river, SETUP, do.strong_layer),
        Fault("clear-water", "There is little in the water to give an echo.",
              anywhere, PINGS, do.clear_water, ANY_TIME),
        Fault("ringing", "The head still rings in the first cell.",
              anywhere, PINGS, do.ringing),
        Fault("bubbles", "Bubbles are swept under the hull.",
              lambda s: s.vessel, PINGS, do.bubbles, ANY_TIME),
        Fault("wrapped", "The fastest velocities pass the ambiguity limit, and wrap round.",
              lambda s: s.vessel, PINGS, do.wrapped),
        Fault("on-deck", "The recording starts and ends on deck.",
              lambda s: s.fixed, SETUP, do.on_deck, harmless=True),
        Fault("in-air", "A boat's head is lifted out of the water.",
              lambda s: s.kind == "boat", SETUP, do.in_air, SPELL),
        Fault("rings-in-air", "It rings there, with a good correlation.",
              lambda s: s.kind == "boat", PINGS, do.rings_in_air, SPELL),
    ),
    "Settings and clocks": (
        Fault("one-angle-wrong", "One of the two recorded beam angles is wrong.",
              workhorse_beams, RECORD, do.one_angle_wrong,
              remedy=Remedy("`beam_angle`", motion_witnessed, "if the fixes tell which")),
        Fault("all-angles-wrong", "Both are wrong, and agree.",
              workhorse_beams, RECORD, do.all_angles_wrong, limit=UNDER_WAY,
              remedy=Remedy("`beam_angle`")),
        Fault("sound-speed-typed", "A fixed speed of sound was typed in.",
              anywhere, SETUP, do.sound_speed_typed, remedy=Remedy("`salinity`")),
        Fault("salinity-wrong", "Fresh water is taken for salt, or salt for fresh.",
              anywhere, SETUP, do.salinity_wrong, remedy=Remedy("`salinity`")),
        Fault("thermometer-broken", "The thermometer reads the end of its scale.",
              anywhere, SENSORS, do.thermometer_broken, ANY_TIME),
        Fault("first-clock-wild", "The first ensemble's clock is wild.",
              plain_clock, RECORD, do.clock_wild(0), harmless=True),
        Fault("last-clock-wild", "The last one's is.",
              plain_clock, RECORD, do.clock_wild(-1), harmless=True),
        Fault("year-from-1900", "An Ocean Surveyor counts its years from 1900.",
              lambda s: s.head in (heads.SURVEYOR_75, heads.SURVEYOR_150), RECORD,
              do.year_from_1900, harmless=True),
        Fault("clock-in-zone", "The clock keeps local time.",
              anywhere, RECORD, do.clock_in_zone,
              remedy=Remedy("`clock_utc_offset`", lambda s: s.fixes in ("vmdas", "nmea"),
                            "if the recording holds the GPS's time"),
              limit=Limit(lambda s: not s.fixes or s.submerged,
                          "Without fixes of its own, a recording holds no other time, and a track "
                          "cannot be held against a vehicle under water.")),
        Fault("clock-steps", "The clock is set anew part-way.",
              on_track, RECORD, do.clock_steps, ONWARD),
        Fault("clock-drifts", "It gains or loses against the track's.",
              on_track, RECORD, do.clock_drifts),
    ),
}
# fmt: on

FAULTS = {fault.name: fault for group in TABLE.values() for fault in group}
GROUP = {fault.name: title for title, group in TABLE.items() for fault in group}
