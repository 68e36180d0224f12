"""The report of a loading protocol."""

from itertools import groupby

from acquisition.files.csv_out import Cell
from apps.jobs.protocol import HISTORY_COLUMNS, ProtocolResult
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.lab_units import MM, long_rows, shown


def protocol_report(result: ProtocolResult) -> Report:
    protocol, duration, largest = result.protocol, float(result.times[-1]), MM * float(result.amplitudes.max())
    steps = [(amplitude, len(list(cycles))) for amplitude, cycles in groupby(result.amplitudes.tolist())]
    rows: list[list[Cell]] = [
        [number, count, MM * amplitude, amplitude / result.reference]
        for number, (amplitude, count) in enumerate(steps, start=1)
    ]
    stroke = f"{'0 to ' if result.one_sided else '±'}{shown(largest, digits=4)} mm"
    written = f"Written to {result.saved}." if result.saved else "--save writes it as CSV."
    history = Series(result.times / 60, MM * result.displacements)
    return Report(
        kind="protocol",
        title=f"Loading protocol: {protocol.title}",
        headline=f"{len(result.amplitudes)} cycles up to {stroke} take {shown(duration, 1 / 60)} minutes. {written}",
        data={
            "protocol": result.name,
            "reference_mm": MM * result.reference,
            "rate_mm_per_s": MM * result.rate,
            "one_sided": result.one_sided,
            "cycles": len(result.amplitudes),
            "largest_displacement_mm": largest,
            "duration_s": duration,
            "samples": len(result.times),
            "steps": [{"amplitude_mm": MM * amplitude, "cycles": count} for amplitude, count in steps],
            "saved": result.saved,
        },
        facts=[
            ("Reference", f"{shown(result.reference, MM, 4)} mm, {protocol.reference}"),
            ("Speed", f"{MM * result.rate:g} mm/s"),
            ("Set points", f"{len(result.times):,}"),
        ],
        blocks=[
            Figure("protocol", "Displacement against time", "Time (min)", "Displacement (mm)", [history]),
            Table(
                "steps", "Steps", ("Step", "Cycles", "Amplitude (mm)", "Over the reference"), rows, shown_in="summary"
            ),
            Table(
                "protocol",
                "History",
                HISTORY_COLUMNS,
                long_rows(result.times, MM * result.displacements),
                shown_in="csv",
            ),
        ],
        method=[
            f"{protocol.title}: amplitudes are multiples of {protocol.reference}. The ramps are at constant speed."
        ],
        warnings=result.warnings,
        limits=[
            "The sequence was taken from secondary sources, not from the standard's own text. Check it against "
            "that, and against the actuator's stroke and speed, before the test."
        ],
    )
