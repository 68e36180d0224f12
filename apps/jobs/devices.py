"""What is attached to this computer."""

from dataclasses import dataclass

from acquisition.drivers.attached import NiDevice, SerialPort, ni_devices, serial_ports
from models.errors import TimberlabError


@dataclass(frozen=True)
class Devices:
    serial_ports: tuple[SerialPort, ...]
    ni_devices: tuple[NiDevice, ...]
    ni_problem: str | None
    """Why NI devices could not be listed. Many benches have none, so it is no error."""


def list_devices() -> Devices:
    try:
        return Devices(serial_ports(), ni_devices(), None)
    except TimberlabError as error:
        return Devices(serial_ports(), (), str(error))
