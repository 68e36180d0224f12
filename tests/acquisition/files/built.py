"""Small files in the instruments' formats, with known contents."""

import struct

import numpy as np
import pymseed

WAVE = np.round(np.sin(np.arange(24) / 3), 4)
COUNTS = np.random.default_rng(0).integers(-5000, 5000, 900).astype(np.int32)


def lvm(starts=(0.0,), *, delimiter="\t", mark=".", dimension="Time"):
    """A segment of 24 samples at 100 Hz for each start."""
    text = f"LabVIEW Measurement|\nSeparator|{'Tab' if delimiter == chr(9) else 'Comma'}\nDecimal_Separator|.\n"
    text += "***End_of_Header***|\n"
    for start in starts:
        text += "|\nChannels|2||\nSamples|24|24|\nDate|2024/03/01|2024/03/01|\nTime|10:00:00.5|10:00:00.5|\n"
        text += f"Y_Unit_Label|kN|g|\nX_Dimension|{dimension}|{dimension}|\n"
        text += f"X0|{start}|{start}|\nDelta_X|0.010000|0.010000|\n"
        text += "***End_of_Header***|||\nX_Value|load|floor|Comment\n"
        text += "".join(f"|{value:.6f}|{-value:.6f}{'|crack' * (row == 5)}\n" for row, value in enumerate(WAVE))
    return text.replace(".", mark).replace("|", delimiter).encode()


def miniseed(*starts, version=2):
    """The counts at 100 Hz from each start, in seconds after noon."""
    data = b""
    for start in starts:
        record = pymseed.MS3Record(reclen=512, encoding=pymseed.DataEncoding.STEIM2)
        record.sourceid, record.formatversion, record.samprate = "FDSN:XX_LAB__H_N_Z", version, 100
        record.set_starttime_str(f"2024-03-01T12:00:{start:05.2f}Z")
        data += b"".join(record.generate(COUNTS, "i"))
    return data


def station_xml(*epochs):
    """Each epoch is a start date, an end date and counts per m/s²."""
    channels = "".join(
        f'<Channel code="HNZ" locationCode="" startDate="{start}" endDate="{end}"><Response><InstrumentSensitivity>'
        f"<Value>{value}</Value><InputUnits><Name>M/S**2</Name></InputUnits><OutputUnits><Name>COUNTS</Name>"
        "</OutputUnits></InstrumentSensitivity></Response></Channel>"
        for start, end, value in epochs
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?><FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1">'
        f'<Network code="XX"><Station code="LAB">{channels}</Station></Network></FDSNStationXML>'
    ).encode()


def uff(*, function=1, unit="g", node=1, binary=False):
    axis = "{:10d}    0    0    0 {:<20} {:<20}".format
    lines = ["    -1", "    58" + (f"b{1:6d}{2:6d}{11:12d}{96:12d}{0:6d}{0:6d}{0:12d}{0:12d}" if binary else "")]
    lines += ["floor", *["NONE"] * 4]
    lines.append(f"{function:5d}{0:10d}{0:5d}{0:10d} {'NONE':<10}{node:10d}{3:4d} {'NONE':<10}{0:10d}{0:4d}")
    lines.append(f"{2:10d}{24:10d}{1:10d}{0:13.5E}{0.002:13.5E}{0:13.5E}")
    lines += [axis(17, "Time", "s"), axis(12, "Acceleration", unit), *[axis(0, "NONE", "NONE")] * 2]
    rows = "".join("".join(f"{value:13.5E}" for value in row) + "\n" for row in WAVE.reshape(-1, 6))
    values = WAVE.astype("<f4").tobytes() if binary else rows.encode()
    return "".join(f"{line:<80}\n" for line in lines).encode("latin-1") + values + b"    -1\n"


def catman(storage=0):
    """A time channel and a force in kN at 50 Hz, stored in eight (0), four (1) or two (2) bytes."""

    def text(words):
        return struct.pack("<h", len(words)) + words.encode("cp1252")

    headers = samples = b""
    for name, unit, values in (("Zeit 1", "s", np.arange(24) / 50), ("Kraft", "kN", WAVE)):
        extended = struct.pack("<dd124xB7x", 45352.5, 20.0, storage)
        headers += struct.pack("<hi", 0, 24) + text(name) + text(unit) + text("")
        headers += struct.pack("<hhdi", 0, 8, 45352.5, 148) + extended + bytes(5) + text("") + bytes(4)
        if storage == 2:
            samples += struct.pack("<dd", values.min(), values.max())
            values = np.round((values - values.min()) / np.ptp(values) * 32767)
        samples += values.astype(("<f8", "<f4", "<u2")[storage]).tobytes()
    top = text("") * 33 + struct.pack("<h", 2) + bytes(16) + headers
    return struct.pack("<hi", 5012, 6 + len(top)) + top + samples
