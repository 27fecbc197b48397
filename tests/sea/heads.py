"""The models of instrument, and the geometry of their beams."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Head:
    name: str
    firmware: int
    frequency_code: int
    angle: int
    reach: float  # where the echo of clear water has sunk to the noise, in metres
    bottom_reach: float
    cell: float
    leaders: tuple = (59, 65)  # their lengths
    phased: bool = False  # these also take their tilts about the platform's axes
    correlation: int = 128  # of a strong echo
    threshold: int = 64  # below which the firmware rejects a ping


WORKHORSE_1200 = Head("Workhorse 1200", 51, 4, 20, 15, 30, 0.5)
WORKHORSE_600 = Head("Workhorse 600", 51, 3, 20, 45, 90, 1.5)
WORKHORSE_300 = Head("Workhorse 300", 50, 2, 20, 110, 220, 4)
WORKHORSE_75 = Head("Workhorse 75", 50, 0, 20, 480, 900, 16)
SENTINEL_V = Head("Sentinel V50", 47, 3, 25, 55, 100, 2, (60, 66))
SURVEYOR_150 = Head("Ocean Surveyor 150", 23, 1, 30, 260, 500, 8, (60, 60), True, 220, 120)
SURVEYOR_75 = Head("Ocean Surveyor 75", 23, 0, 30, 520, 950, 16, (60, 60), True, 220, 120)
PATHFINDER = Head("Pathfinder", 67, 3, 30, 26, 85, 1, (58, 77), True)
RIVERPRO = Head("RiverPro", 56, 4, 20, 18, 35, 0.48, (59, 66))


def beams(angle):
    """Row i is the way that beam i + 1 points, in the instrument's x, y and z."""
    s, c = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    return np.array([[-s, 0, -c], [s, 0, -c], [0, s, -c], [0, -s, -c]])


def turn(degrees, first, second):
    """Matrices that turn the axis `first` towards the axis `second`."""
    angle = np.radians(degrees)
    matrix = np.zeros((*np.shape(angle), 3, 3))
    matrix[..., 3 - first - second, 3 - first - second] = 1
    matrix[..., first, first] = matrix[..., second, second] = np.cos(angle)
    matrix[..., second, first] = np.sin(angle)
    matrix[..., first, second] = -np.sin(angle)
    return matrix


def attitude(head, up, alignment, heading, pitch, roll):
    """Matrices from the instrument's x, y and z to east, north and up."""
    tilts = turn(pitch, 1, 2) @ turn(roll, 2, 0)
    mounting = turn(alignment, 1, 0)
    on_platform = tilts @ mounting if head.phased else mounting @ tilts
    return turn(heading, 1, 0) @ on_platform @ turn(180 * up, 2, 0)
