"""What is plugged into this computer. Nothing is opened, and nothing is sent to a port or over the network."""

from dataclasses import dataclass

from serial.tools import list_ports

from acquisition.drivers.ni_daqmx import ni_errors


@dataclass(frozen=True)
class SerialPort:
    port: str
    description: str
    serial_number: str


@dataclass(frozen=True)
class NiDevice:
    name: str
    product: str
    inputs: tuple[str, ...]
    simulated: bool


def serial_ports() -> tuple[SerialPort, ...]:
    return tuple(
        SerialPort(port.device, "" if port.description == "n/a" else port.description, port.serial_number or "")
        for port in sorted(list_ports.comports())
    )


def ni_devices() -> tuple[NiDevice, ...]:
    """Raises TimberlabError where NI-DAQmx is not installed."""
    from nidaqmx.system import System

    with ni_errors():
        return tuple(
            NiDevice(found.name, found.product_type, tuple(found.ai_physical_chans.channel_names), found.is_simulated)
            for found in System.local().devices
        )
