"""The list of what is attached."""

from dataclasses import asdict

from apps.jobs.devices import Devices
from apps.reports.document import Report, Table
from models.wording import counted


def devices_report(found: Devices) -> Report:
    ports, modules = found.serial_ports, found.ni_devices
    blocks = []
    if modules:
        rows = [(m.name, m.product + " (simulated)" * m.simulated, _inputs(m.inputs)) for m in modules]
        blocks.append(
            Table("ni_devices", "NI devices", ("Name", "Product", "Analogue inputs"), rows, shown_in="summary")
        )
    if ports:
        rows = [(port.port, port.description, port.serial_number) for port in ports]
        columns = ("Port", "Description", "Serial number")
        blocks.append(Table("serial_ports", "Serial ports", columns, rows, shown_in="summary"))
    return Report(
        "devices",
        "Attached devices",
        f"This computer has {counted(len(modules), 'NI device')} and {counted(len(ports), 'serial port')}.",
        {
            "ni_devices": [asdict(module) for module in modules],
            "ni_problem": found.ni_problem,
            "serial_ports": [asdict(port) for port in ports],
        },
        facts=[
            ("NI-DAQmx", found.ni_problem or "installed"),
            ("Digitisers and phones", "not searched for: give their address in the bench file"),
            ("With no hardware", "`timberlab init samples` gives simulated benches, in samples/benches"),
        ],
        blocks=blocks,
    )


def _inputs(names: tuple[str, ...]) -> str:
    return f"{names[0]} to {names[-1]}" if len(names) > 1 else "".join(names) or "none"
