"""The drivers that a bench file can name. Each imports its hardware library only when it connects."""

from acquisition.drivers.driver import DeviceSettings
from acquisition.drivers.modbus import ModbusSettings
from acquisition.drivers.ni_daqmx import NiSettings
from acquisition.drivers.phyphox import PhyphoxSettings
from acquisition.drivers.replay import ReplaySettings
from acquisition.drivers.seedlink import SeedLinkSettings
from acquisition.drivers.serial_lines import LineSettings
from acquisition.drivers.simulated import FloorSettings, WallSettings

DRIVERS: dict[str, type[DeviceSettings]] = {
    "ni-daqmx": NiSettings,
    "serial": LineSettings,
    "modbus": ModbusSettings,
    "seedlink": SeedLinkSettings,
    "phyphox": PhyphoxSettings,
    "simulated-wall": WallSettings,
    "simulated-floor": FloorSettings,
    "replay": ReplaySettings,
}
