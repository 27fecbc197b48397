"""Writes a starting corpus for each fuzz target, into folders of the current one."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile

import netCDF4

import pd0
import waves
from support import ROOT, SAMPLE, convert, write

GGA = b"$GPGGA,222817.00,4807.0380,N,01131.0000,W,1,08,0.9,5.4,M,46.9,M,,\r\n"
VTG = b"$GPVTG,054.7,T,034.4,M,005.5,N,010.2,K,A\r\n"
PACKED = b"$GPGGA\0" + struct.pack("<10sdcdcB", b"222817.00", 48.1, b"N", 11.5, b"W", 1) + bytes(20)
OPTIONAL = [
    *(pd0.block(identity, 92, (3, "4B", 2, 0, 9, 0)) for identity in (0x2000, 0x0F01, 0x0010)),
    *(pd0.block(identity, 34) for identity in (0x0A00, 0x0110, 0x4100, 0x3200, 0x0001, 0x0101)),
    struct.pack("<3Hd", 0x2022, 4, len(GGA), 0.5) + GGA,
    struct.pack("<3Hd", 0x2022, 104, len(PACKED), 0.5) + PACKED,
    struct.pack("<2H", 0x2102, len(VTG)) + VTG,
]


def recipe(data, *options):
    with netCDF4.Dataset(convert(data, *options)) as file:
        return file["source/recipe"][:].tobytes()


def holders(data):
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as file:
        file.writestr("a/b.000", data)
        file.writestr("a/c.gz", gzip.compress(b"note"))
    with tarfile.open(fileobj=tarred, mode="w") as file:
        header = tarfile.TarInfo("a.zip")
        header.size = len(zipped.getvalue())
        file.addfile(header, io.BytesIO(zipped.getvalue()))
        header.type, header.name, header.linkname, header.size = tarfile.LNKTYPE, "b", "a.zip", 0
        file.addfile(header)
    return [zipped.getvalue(), tarred.getvalue()[:3072], tarred.getvalue()[:3072] * 2]


frames = [pd0.split(SAMPLE.read_bytes())[200], pd0.frame(pd0.block(0x0203, 9), sync=0x79)]
frames += [pd0.recording(2, firmware=n, extra=OPTIONAL) for n in (67, 51, 23, 47, 56, 99)]
digits = pd0.ensemble(1, cells=0).hex().encode()
SEEDS = {
    "frames": [*frames, b"\x7f" * 300 + pd0.recording(2)[9:]],
    "blocks": frames,
    "waves": [waves.ALONE, b"".join(waves.burst(1)[:3] + waves.burst(1)[7:] + waves.burst(2))],
    "nmea": [GGA, VTG, PACKED, b"$SDDBT,8.0,f,2.5,M,1.0,F", b"$SDDPT,7.2,0.5"],
    "encodings": [digits, b"2014/04/24 00:01:58.003 " + digits + b"\r\n", b"1\r_w|H@@@A" * 9],
    "container": [
        pack(held)
        for held in holders(pd0.ensemble(1, cells=0))
        for pack in (bytes, gzip.compress, bz2.compress, lzma.compress)
    ],
    "logs": [
        b"2014/04/24 00:01:58 " + digits + b"\r\n",
        bytes.fromhex(digits.decode()).hex(" ").encode("utf-16"),
        b"1\r_w|H@@@A" * 9,
    ],
    "residue": [recipe(b"gap" + pd0.recording(3)), recipe(pd0.recording(2, cells=0), "--pack")],
    "metadata": [path.read_bytes() for path in (ROOT / "metadata").glob("*.yaml")],
    "profile": [
        path.read_bytes()
        for path in [*ROOT.glob("metadata/profiles/*.yaml"), ROOT / "tests/cli/example-centre.yaml"]
    ]
    + [b": sources=00000001\nu: shape=fef1d734 meaning=00000001 values=00000001"],
    "track": [
        SAMPLE.with_suffix(".csv").read_bytes()[:600],
        "date;time;tz;lat;ns;lon (W)\n3/4/22;10:00;+1;39°24.5';N;72,6\n13/4/22;9:00;Z;39 2;S;7",
        "# year month day hour min lat lon\n2022 2 23 0 0 3924.0 -7236.0\n",
        "time,,hem,lat,,a,lon,min,b\n2022-02-23 2:00,PM,S,39,24.5,x,72,36,W\nlon,lat,time\n1,2,3\n",
        "time=1\nlatitude=2\nlongitude=3\ndepth=z\nheading=5\ntime_units=matlab\n"
        "t;y;x;z;h\nUTC;deg;deg W;m;rad\n738575.5;18,2;64,5;3;1\n738575.6;;;9;2\n",
        "heading=gyro\ntime,half,gyro\nUTC,,deg\n3/4/22 2:00,PM,359\n13/4/22 2:01,PM,1\n",
        "latitude=at\nlongitude=at\nLocal time\ntime,at\n2022-03-04 1:00,39 24 N 72 36 W\n",
        "platform_id=7\nutc_offset=-4\ndate_order=dmy\nMMSI,time,LAT,LON\n7,3/4/22 1:00,1,2\n",
        "dbd_label: x\nm_present_time m_gps_lat m_gps_lon m_gps_status\ntimestamp lat lon enum\n"
        "8 8 8 1\n1645574400 1815.0 -6430.0 0\n",
        "// Datetime [UTC]\n#2022-02-23T14:00:00Z\t1\t2\n2022-02-23T14:00:01Z\t1\t2\n",
        "date time\tSYS.STR.PosLat\tSYS.STR.PosLon\n\tspot\tspot\n2022/02/23 14:00\t1° 2' N\t#\n",
        '"Time (EDT)" "y" "x"\n"1" "2022-02-23 14:00" 18.2 -64.5\n',
    ],
    "sentences": [
        b"2022-02-23 22:28:17 " + GGA,
        b"2022-02-23 22:28:17 $HEHDT,359.5,T\n2022-02-23 22:28:19 $HEHDT,1.5,T\n",
        b"$GPZDA,222818,23,02,2022,,\n$INTHS,12.5,A\n$INTHS,13,A\n$GPZDA,222819,23,02,2022,,\n",
        b"cnav\t2022:054:22:28:17.0656\t" + GGA + b"02/23/2022,22:28:17.876," + GGA,
        b"$UNIXD,163.58,0.5\n" + GGA + b"$PYRTM,2024,163.58,0.5\n" + GGA,
        GGA[:20] + b"$PADCP,1,20240612,140000.00,-0.25\n" + GGA[20:],
        GGA + b"$GPZDA,222818,23,02,2022,,\n$GPRMC,222819,A,4807.0,N,01131.0,W,0,0,230222,,\n",
    ],
    "gpx": [
        "<gpx><trk><trkpt lat='1' lon='2'><time>2022-02-23T10:00:00Z</time></trkpt></trk></gpx>"
    ],
    "side-files": [
        b"\0" + GGA + VTG + b"$GPHD$PADCP,1,20220223,222817.50,0.38\r\nT,147.2,T\r\n"
        b"$HCHDG,98.3,0.0,E,12.6,W\r\n$PRDID,+1.5,-2.5,90.0\r\n$GPZDA,222818,23,02,2022,,\r\n"
        b"$PASHR,222817,90.0,T,-2.5,1.5\r\n$PASHR,ATT,3.0,90.0,1.5,-2.5,0,0,0\r\n"
        + GGA.replace(b"17.00", b"19.00")
        + b"$GPRMC,222819,A,4807.0,N,01131.0,W,0,0,230222,,\r\n$PADCP,2,20220223,222819.50\r\n",
        b"\1[Options]\r\nHeadingSource(0:adcp)=1\r\nAlignmentOffsetEA=45,5\r\nEAOptionSource=TRUE\r\n",
        b"\1" + gzip.compress(b"AlignmentOffsetEA=45\r\n"),
        b"\2[2023/09/20, 22:33:09.856]: PS3\nADCP Version 51.40\nInstrument S/N: 1\n"
        + (b"Instrument Transformation Matrix\n" + b" 1.46 -1.46 0.26 0.00 7\n" * 4) * 2,
        b"\3<WinRiver><Transect><File>C:\\a.PD0</File><Configuration Checked='1'><Offsets>"
        b"<ADCP_Transducer_Depth>0.1</ADCP_Transducer_Depth></Offsets></Configuration>"
        b"</Transect></WinRiver>",
        b"\4" + b"".join(GGA + b"$PADCP,%d,20220223,222817.50\r\n" % n for n in range(4)),
        b"\4" + pd0.recording(2),
    ],
    "typed": [
        "72°36'00.5\"W",
        "Wed, 23 Feb 2022 2:00:00.5 pm UTC+2",
        "[1645624800.5] 7F",
        "1 h 5 s",
    ],
}
for target, seeds in SEEDS.items():
    for number, seed in enumerate(seeds):
        write(f"{target}/seed{number}", seed)
