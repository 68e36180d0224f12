"""Opening a serial port, for the drivers that talk over one."""

import errno
import os
from typing import Literal

import serial
from pydantic import Field
from serial.tools import list_ports

from acquisition.drivers.driver import DeviceSettings
from acquisition.files.access import is_confined
from models.errors import TimberlabError

LATENCY_S = 0.02
"""USB serial adapters hold bytes for up to 16 ms."""

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


class PortSettings(DeviceSettings):
    port: str = Field(min_length=1, max_length=1000)
    """A name such as COM3 or /dev/ttyUSB0, or one of pyserial's URLs."""
    baud: int = Field(9600, ge=50, le=12_000_000)
    data_bits: Literal[7, 8] = 8
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1

    @property
    def byte_s(self) -> float:
        return (1 + self.data_bits + (self.parity != "none") + self.stop_bits) / self.baud

    def check_allowed(self) -> None:
        """A confined user gets this computer's serial ports only: a URL could write a file (spy://) or reach a host."""
        if is_confined() and ("://" in self.port or not _is_attached(self.port)):
            cause = f"'{self.port}' is not a serial port of this computer, and only those may be used from here"
            raise TimberlabError(cause, f"{_choices()}. For a URL, use `timberlab record`")

    def open_port(self, timeout_s: float) -> serial.Serial:
        try:
            return serial.serial_for_url(
                self.port,
                baudrate=self.baud,
                bytesize=self.data_bits,
                parity=_PARITIES[self.parity],
                stopbits=self.stop_bits,
                timeout=timeout_s,
                exclusive=True,  # Two readers would each get half of the bytes.
            )
        except Exception as error:  # termios has an error type of its own, and a URL's handler may raise anything.
            raise self._refusal(error) from None

    def _refusal(self, error: Exception) -> TimberlabError:
        code = getattr(error, "errno", None)
        if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):  # Windows denies a port in use.
            return TimberlabError(f"The port {self.port} is in use", "Close the other program that has it open")
        if code == errno.EACCES:
            return TimberlabError(f"The port {self.port} may not be opened", "Add your user to the dialout group")
        if code == errno.ENOENT or "FileNotFoundError" in str(error):
            return TimberlabError(f"There is no port {self.port}", f"Plug the device in, or correct port. {_choices()}")
        said = " ".join(str(error).split())
        return TimberlabError(f"The port {self.port} does not open ({said})", f"Correct port or baud. {_choices()}")


def _is_attached(port: str) -> bool:
    names = {found.device.casefold() for found in list_ports.comports()}
    linked = port.startswith("/dev/") and os.path.realpath(port).casefold() in names  # /dev/serial/by-id/...
    return port.casefold() in names or linked


def _choices() -> str:
    names = sorted(port.device for port in list_ports.comports())
    return f"The ports here are {', '.join(names[:12])}" if names else "This computer shows no serial port"
