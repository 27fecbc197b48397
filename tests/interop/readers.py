"""Reads NetCDF files with the programs that people use, each in its own way.

`read(reader, paths)` gives, for each path, every numeric variable of the root group as a flat array
of doubles: scaled, and NaN where that reader finds it missing.
"""

import os
import re
from pathlib import Path

import h5netcdf
import netCDF4
import numpy as np
import xarray
from numpy.testing import assert_allclose

from programs import conda, run, system

HERE = Path(__file__).parent


def unpacked(stored, attributes):
    stored = np.asarray(stored).ravel()
    numbers = stored.astype(float) * float(attributes.get("scale_factor", 1))
    return np.where(stored == attributes.get("_FillValue", np.nan), np.nan, numbers)


def by_netcdf4(path):
    with netCDF4.Dataset(path) as file:
        return {
            name: np.ma.filled(np.ma.asarray(variable[...]).astype(float), np.nan).ravel()
            for name, variable in file.variables.items()
            if variable.dtype.kind in "iuf"
        }


def by_ncdump(ncdump, path):
    header, _, data = run(ncdump, "-p", "9,17", path).partition("\ndata:\n")
    scales = dict(re.findall(r"^\t\t(\w+):scale_factor = ([-+.\de]+)", header, re.MULTILINE))
    entries = re.findall(r"^ (\w+) =([^;]*);", data.partition("\ngroup:")[0], re.MULTILINE)
    return {
        name: np.array(text.replace("_", "nan").split(","), float) * float(scales.get(name, 1))
        for name, text in entries
        if '"' not in text
    }


def by_h5netcdf(path):
    with h5netcdf.File(path, "r") as file:
        return {
            name: unpacked(variable[...], variable.attrs)
            for name, variable in file.variables.items()
            if variable.dtype.kind in "iuf"
        }


def by_xarray(path, engine):
    with xarray.open_dataset(path, engine=engine, decode_times=False) as dataset:
        return {
            name: variable.values.astype(float).ravel()
            for name, variable in dataset.variables.items()
            if variable.dtype.kind in "iuf"
        }


def by_script(command, paths, **options):
    """The script leaves PATH.names, with a name and a count in each line, and PATH.doubles."""
    run(*command, *paths, **options)
    results = []
    for path in paths:
        lines = [line.split() for line in Path(f"{path}.names").read_text().splitlines()]
        ends = np.cumsum([int(count) for _, count in lines])
        parts = np.split(np.fromfile(f"{path}.doubles", "<f8"), ends[:-1])
        results.append({name: part for (name, _), part in zip(lines, parts, strict=True)})
        os.remove(f"{path}.names"), os.remove(f"{path}.doubles")
    return results


def by_r(paths):
    return by_script([conda("readers", "bin/Rscript"), HERE / "read.R"], paths)


def by_java(paths):
    java, jar = conda("readers", "bin/java"), conda("readers", "lib/java/toolsUI.jar")
    return by_script([java, "-cp", jar, HERE / "Read.java"], paths)


def by_octave(paths):
    return by_script([system("octave-cli"), "--no-init-file", HERE / "read.m"], paths)


def each(function):
    return lambda paths: [function(path) for path in paths]


READERS = {
    "netcdf-c-oldest": each(lambda path: by_ncdump(conda("old", "bin/ncdump"), path)),
    "netcdf-c-newest": each(lambda path: by_ncdump(conda("new", "bin/ncdump"), path)),
    "netcdf-java": by_java,
    "r-ncdf4": by_r,
    "octave": by_octave,
    "h5netcdf": each(by_h5netcdf),
    "xarray": each(lambda path: by_xarray(path, "netcdf4")),
    "xarray-h5netcdf": each(lambda path: by_xarray(path, "h5netcdf")),
}


def read(reader, paths):
    """The folders of the paths must be writable."""
    return READERS[reader](list(paths))


def assert_read_alike(reader, paths):
    """To a float's precision, as netCDF4-python reads them."""
    for path, found in zip(paths, read(reader, paths), strict=True):
        wanted = by_netcdf4(path)
        assert sorted(found) == sorted(wanted), path
        for name, numbers in wanted.items():
            # A time needs all the digits of its double.
            tolerance = 1e-15 if name.lower().startswith("time") else 2e-7
            assert_allclose(found[name], numbers, rtol=tolerance, err_msg=f"{name} of {path}")
