"""Real instrument files, against figures that they state themselves or that another reader gives.

Reading should lose nothing, so each tolerance is only the rounding of the reference.
"""

import pymseed

from acquisition.files.formats import read_recording


def test_the_peak_of_an_instron_test(shared, agrees):
    recording = read_recording(shared / "data/daq/instron_tensile_aluminium.csv")
    stated = float(recording.notes["Maximum Load"].removesuffix(" N"))
    peak = recording.channel("Load").values().max()
    agrees(
        "Instron tensile test, maximum load (N)", ours=peak, reference=stated, source="the machine's own result", abs=5
    )


def test_the_peak_of_a_force_balance_record(shared, agrees):
    file, station = (shared / "data/daq" / f"episensor_CI.CLC.{name}" for name in ("HNZ.mseed", "station.xml"))
    (channel,) = read_recording(file, station_xml=station).channels
    counts = pymseed.MS3TraceList.from_file(str(file), unpack_data=True)
    agrees(
        "EpiSensor CI.CLC, greatest vertical acceleration (m/s²)",
        ours=channel.values().max(),
        reference=int(counts[0][0].np_datasamples.max()) / 213_740,
        source="libmseed's joined trace over the station's sensitivity",
        rel=1e-9,
    )
