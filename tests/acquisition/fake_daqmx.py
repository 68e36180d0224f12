"""A stand-in for NI's driver, below the real task, channel, timing and reader classes of nidaqmx.

It imitates a 9234: rates of 51,200/n, a bounded buffer, and samples that come in real time. Sample k of channel c is
``(k + c / 100) × step``, so a lost, repeated or swapped sample shows. It proves the calls, not any hardware.
"""

import inspect
import math
import time
from dataclasses import dataclass, field

import numpy as np
from nidaqmx._base_interpreter import BaseInterpreter
from nidaqmx.constants import ChannelType, DigitalWidthUnits
from nidaqmx.errors import DaqError, DaqReadError

_TASK_NAME, _TASK_CHANNELS = 0x1276, 0x1273
_CHANNEL_COUNT, _CHANNEL_TYPE = 0x217B, 0x187F
_UNSUPPORTED = -200452


@dataclass(eq=False)
class FakeTask:
    channels: list = field(default_factory=list)
    rate_hz: float = 0.0
    sample_mode: int = 0
    buffer: int = 0
    started: float = math.inf
    taken: int = 0


class FakeDaqmx:
    def __init__(self, step=1e-8, granted_hz=None):
        self.step, self.granted_hz = step, granted_hz
        self.tasks, self.open_tasks, self.reads = [], 0, 0
        self.fail_read = {}
        """The error code for the read of that number."""
        self.refuse = None
        """The error code for every new channel."""

    def __getattr__(self, name):
        if not name.startswith("create_ai_"):
            raise AttributeError(name)

        def create(*arguments):
            bound = inspect.signature(getattr(BaseInterpreter, name)).bind(self, *arguments).arguments
            if self.refuse:
                raise DaqError("Measurements: it failed.\n\nMore lines.", self.refuse, "task")
            bound["task"].channels.append({"call": name, **bound})

        return create

    def create_task(self, session_name):
        self.tasks.append(FakeTask())
        self.open_tasks += 1
        return self.tasks[-1], True

    def clear_task(self, task):
        self.open_tasks -= 1

    def internal_get_last_created_chan(self):
        raise NotImplementedError

    def get_task_attribute_string(self, task, attribute):
        return {_TASK_NAME: "task", _TASK_CHANNELS: ", ".join(c["physical_channel"] for c in task.channels)}[attribute]

    def get_chan_attribute_int32(self, task, channel, attribute):
        return (
            ChannelType.ANALOG_INPUT if attribute == _CHANNEL_TYPE else DigitalWidthUnits.SAMPLE_CLOCK_PERIODS
        ).value

    def get_chan_attribute_double(self, task, channel, attribute):
        """The filter delay, which only the module of the accelerometers has."""
        if any(c["physical_channel"] == channel and c["call"] == "create_ai_accel_chan" for c in task.channels):
            return 40.0
        raise DaqError("The property is not supported.", _UNSUPPORTED)

    def cfg_samp_clk_timing(self, task, rate, source, active_edge, sample_mode, samps_per_chan):
        task.rate_hz = self.granted_hz or 51_200 / min(max(int(51_200 / rate), 1), 31)
        task.sample_mode = sample_mode

    def get_timing_attribute_double(self, task, attribute):
        return task.rate_hz

    def set_buffer_attribute_uint32(self, task, attribute, value):
        task.buffer = value

    def task_control(self, task, action):
        pass

    def start_task(self, task):
        task.started = time.perf_counter()

    def _waiting(self, task):
        return int((time.perf_counter() - task.started) * task.rate_hz) - task.taken

    def get_read_attribute_uint32(self, task, attribute):
        return len(task.channels) if attribute == _CHANNEL_COUNT else max(self._waiting(task), 0)

    def read_analog_f64(self, task, num_samps_per_chan, timeout, fill_mode, read_array):
        self.reads += 1
        if self.reads in self.fail_read or self._waiting(task) > task.buffer:
            raise DaqReadError("The read failed.\n\nMore lines.", self.fail_read.get(self.reads, -200279), 0, "task")
        time.sleep(max(num_samps_per_chan - self._waiting(task), 0) / task.rate_hz)
        counts = np.arange(task.taken, task.taken + num_samps_per_chan)
        np.add(counts, np.arange(len(task.channels))[:, None] / 100, out=read_array)
        read_array *= self.step
        task.taken += num_samps_per_chan
        return read_array, num_samps_per_chan

    def get_system_info_attribute_string(self, attribute):
        return "cDAQ1Mod1"

    def get_device_attribute_string(self, device_name, attribute):
        return {0x631: "NI 9234", 0x231E: f"{device_name}/ai0:3"}[attribute]

    def get_device_attribute_bool(self, device_name, attribute):
        return False
