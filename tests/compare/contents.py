"""What a file or a stream holds, as nested dictionaries that keep its order.

NetCDF is read through netCDF-C itself. netCDF4-python does not tell a `string` attribute from a
`char` one, and repairs text that is not UTF-8.
"""

import ctypes
import ctypes.util
import hashlib
import json
from ctypes import byref, c_char_p, c_int, c_size_t
from dataclasses import dataclass, field

import numpy as np

LIBRARY = ctypes.CDLL(ctypes.util.find_library("netcdf") or "libnetcdf.so")
LIBRARY.nc_strerror.restype = c_char_p
GLOBAL = -1
MOST = 1024  # dimensions or groups
TYPES = {
    1: ("byte", "i1"),
    2: ("char", "S1"),
    3: ("short", "i2"),
    4: ("int", "i4"),
    5: ("float", "f4"),
    6: ("double", "f8"),
    7: ("ubyte", "u1"),
    8: ("ushort", "u2"),
    9: ("uint", "u4"),
    10: ("int64", "i8"),
    11: ("uint64", "u8"),
    12: ("string", None),
}


@dataclass(frozen=True)
class Values:
    """A variable's values by their digest, and where to find them should that differ."""

    digest: bytes
    group: str = field(compare=False)
    number: int = field(compare=False)


def call(function, *arguments):
    if status := getattr(LIBRARY, function)(*arguments):
        raise OSError(f"{function}: {LIBRARY.nc_strerror(status).decode()}")


def integer(function, *arguments, kind=c_int):
    result = kind()
    call(function, *arguments, byref(result))
    return result.value


def listed(function, group, *more):
    count, numbers = c_int(), (c_int * MOST)()
    call(function, group, byref(count), numbers, *more)
    return numbers[: count.value]


def named(function, *arguments):
    name = ctypes.create_string_buffer(257)
    call(function, *arguments, name)
    return name.value


def text(data):
    return data.decode(errors="surrogateescape")


def array(function, arguments, kind, shape):
    if dtype := TYPES[kind][1]:
        data = np.zeros(shape, dtype)
        call(function, *arguments, ctypes.c_void_p(data.ctypes.data))
        return data
    strings = (c_char_p * int(np.prod(shape)))()
    call(function, *arguments, strings)
    data = np.array([string or b"" for string in strings], "S").reshape(shape)
    call("nc_free_string", c_size_t(len(strings)), strings)
    return data


def spelt(number):
    """Text that differs whenever the bits do."""
    return f"nan(0x{number.tobytes()[::-1].hex()})" if number != number else str(number)


def attributes(group, variable):
    found = {}
    kind, length = c_int(), c_size_t()
    for number in range(integer("nc_inq_varnatts", group, variable)):
        name = named("nc_inq_attname", group, variable, number)
        call("nc_inq_att", group, variable, name, byref(kind), byref(length))
        data = array("nc_get_att", (group, variable, name), kind.value, length.value)
        word = TYPES[kind.value][0]
        value = text(data.tobytes()) if word == "char" else ", ".join(map(spelt, data))
        found[f":{text(name)}"] = f"({word}) {value}"
    return found


def dimensions(group, variable):
    numbers = (c_int * integer("nc_inq_varndims", group, variable))()
    call("nc_inq_vardimid", group, variable, numbers)
    return [dimension(group, number) for number in numbers]


def dimension(group, number):
    length = integer("nc_inq_dimlen", group, number, kind=c_size_t)
    return text(named("nc_inq_dimname", group, number)), length


def read(group, variable):
    shape = [length for _, length in dimensions(group, variable)]
    return array("nc_get_var", (group, variable), integer("nc_inq_vartype", group, variable), shape)


def group_contents(group, path):
    found = {}
    unlimited = listed("nc_inq_unlimdims", group)
    for number in listed("nc_inq_dimids", group, 0):
        name, length = dimension(group, number)
        found[f"dimension {name}"] = f"{length}, unlimited" if number in unlimited else str(length)
    for number in range(integer("nc_inq_nvars", group)):
        found[f"variable {text(named('nc_inq_varname', group, number))}"] = {
            "type": TYPES[integer("nc_inq_vartype", group, number)][0],
            "shape": ", ".join(f"{name} = {size}" for name, size in dimensions(group, number)),
            "deflate": integer("nc_inq_var_deflate", group, number, None, None),
            "checksum": integer("nc_inq_var_fletcher32", group, number),
            "values": Values(hashlib.blake2b(read(group, number)).digest(), path, number),
            **attributes(group, number),
        }
    found |= attributes(group, GLOBAL)
    for child in listed("nc_inq_grps", group):
        name = text(named("nc_inq_grpname", child))
        found[f"group {name}"] = group_contents(child, f"{path}{name}/")
    return found


def netcdf(path):
    file = integer("nc_open", bytes(path), 0)
    try:
        return {"format": integer("nc_inq_format", file), **group_contents(file, "/")}
    finally:
        call("nc_close", file)


def load(path, wanted):
    """The array behind each of these `Values`."""
    file = integer("nc_open", bytes(path), 0)
    try:
        groups = {"/": file}
        for name in {values.group for values in wanted} - {"/"}:
            groups[name] = integer("nc_inq_grp_full_ncid", file, name.rstrip("/").encode())
        return [read(groups[values.group], values.number) for values in wanted]
    finally:
        call("nc_close", file)


def stream(data):
    """Lines of JSON by their keys, other text as it is, and the rest by its digest."""
    if b"\0" in data:
        return f"{len(data)} bytes, SHA-256 {hashlib.sha256(data).hexdigest()}"
    if data.startswith(b"{") and data.endswith(b"\n"):
        try:
            return {f"line {n}": json.loads(line) for n, line in enumerate(data.splitlines(), 1)}
        except ValueError:
            pass
    return text(data)


def of_file(path):
    data = path.read_bytes()
    if not data.startswith(b"\x89HDF"):
        return stream(data)
    try:
        return netcdf(path)
    except OSError as error:
        return f"unreadable ({error}): {stream(data)}"
