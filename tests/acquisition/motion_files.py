"""Small records in each format, written by us from the formats' layouts."""

import numpy as np

STEP = 0.01
TIMES = STEP * np.arange(400)
MOTION = np.sin(2 * np.pi * 2 * TIMES) * np.sin(np.pi * TIMES / 4) ** 2 * 2.5
"""m/s², with a mean of zero."""
G = 9.80665


def rows(values, width, form):
    return "".join("".join(form % v for v in values[at : at + width]) + "\n" for at in range(0, len(values), width))


def peer(
    values=MOTION, direction="90", station="Hill", sizes="NPTS= {n}, DT= .0100 SEC", kind="ACCELERATION", unit="G"
):
    return (
        f"PEER NGA STRONG MOTION DATABASE RECORD\nQuake-01, 1/2/2003, {station}, {direction}\n"
        f"{kind} TIME SERIES IN UNITS OF {unit}\n{sizes.format(n=len(values))}\n" + rows(values / G, 5, "%15.7E")
    )


def esm(values=MOTION, direction="HNE", kind="ACCELERATION"):
    return (
        f"EVENT_NAME: QUAKE\nEVENT_DATE_YYYYMMDD: 20030102\nNETWORK: XX\nSTATION_CODE: HILL\n"
        f"SAMPLING_INTERVAL_S: 0.010000\nNDATA: {len(values)}\nSTREAM: {direction}\nUNITS: cm/s^2\n"
        f"PGA_CM/S^2: {100 * abs(values).max():.6f}\nDATA_TYPE: {kind}\nUSER5: \n" + rows(100 * values, 1, "%.6f")
    )


def itaca(values=MOTION, direction="NS"):
    return (
        f"Event Date & Time : 2003-01-02 03:04:05\nStation Code / Name : 1 / Hill\nOrientation : {direction}\n"
        f"Time Increment (s) : 0.01\nNumber of Data : {len(values)}\nPGA (m/s/s) : {abs(values).max():.7E}\n"
        "Accelaration time series in m/s/s\n" + rows(values, 5, "%14.7E")
    )


def knet(values=MOTION, direction="N-S"):
    header = {"Origin Time": "2003/01/02 03:04:00", "Lat.": 1, "Long.": 1, "Depth. (km)": 1, "Mag.": 6}
    header |= {"Station Code": "HIL001", "Station Lat.": 1, "Station Long.": 1, "Station Height(m)": 1}
    header |= {"Record Time": "", "Sampling Freq(Hz)": "100Hz", "Duration Time(s)": 4, "Dir.": direction}
    header |= {"Scale Factor": "2000(gal)/8000000", "Max. Acc. (gal)": f"{100 * abs(values).max():.3f}"}
    header |= {"Last Correction": "", "Memo.": ""}
    return "".join(f"{key:18}{value}\n" for key, value in header.items()) + rows(4e5 * values + 9000, 8, "%8d ")


def csmip(values=MOTION, directions=("360 Deg", "Up", "90 Deg")):
    return "".join(
        f"Corrected accelerogram   12345-S1-03002.01   Chan  {number}: {direction}\n"
        f"Peak acceleration = {100 * abs(values).max():.3f} cm/sec/sec\n"
        f" {len(values)} points of accel data equally spaced at  .010 sec, in cm/sec2. (8f10.5)\n"
        + rows(100 * values, 8, "%10.5f")
        + " 2 points of veloc data equally spaced at  .010 sec, in cm/sec.\n  1.0  2.0\n/&  End of data\n"
        for number, direction in enumerate(directions, 1)
    )


FORMATS = {"PEER": peer, "ESM": esm, "ITACA": itaca, "K-NET": knet, "CSMIP V2": csmip}
