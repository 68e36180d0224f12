"""Devices for the tests: a serial line on a pseudo-terminal, and SeedLink and phyphox servers on loopback."""

import json
import os
import select
import socketserver
import struct
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pymseed


class Cable:
    """A pseudo-terminal behind a name that outlives it, as a USB port's does."""

    def __init__(self, link):
        self.port, self._ends = link, ()
        self.plug()

    def plug(self):
        import tty

        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.port.symlink_to(os.ttyname(self._ends[1]))

    def pull(self):
        self.port.unlink(missing_ok=True)
        ends, self._ends = self._ends, ()
        for end in ends:
            os.close(end)

    def send(self, data):
        os.write(self._ends[0], data)

    def receive(self, timeout_s=0.02):
        return os.read(self._ends[0], 4096) if select.select([self._ends[0]], [], [], timeout_s)[0] else b""


def with_crc(frame):
    """CRC-16/MODBUS, bit by bit as the serial-line specification gives it."""
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return frame + struct.pack("<H", crc)


class Indicator:
    """A Modbus RTU slave at address 1, on a cable."""

    def __init__(self, cable, registers):
        self.cable, self.registers = cable, registers
        self.requests, self.garble, self.is_mute = [], set(), False
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self):
        while not self._stop.is_set():
            request = self.cable.receive()[-8:]
            if len(request) < 8 or with_crc(request[:6]) != request or request[0] != 1 or self.is_mute:
                continue
            self.requests.append(request)
            first, count = struct.unpack(">HH", request[2:6])
            words = [self.registers.get(address) for address in range(first, first + count)]
            if None in words:
                reply = with_crc(bytes([1, request[1] | 0x80, 2]))
            else:
                reply = with_crc(struct.pack(f">BBB{count}H", 1, request[1], 2 * count, *words))
            if len(self.requests) in self.garble:
                reply = reply[:4] + bytes([reply[4] ^ 0x40]) + reply[5:]
            self.cable.send(reply)

    def close(self):
        self._stop.set()
        self._thread.join()


def miniseed_record(counts, start_s, code="HNZ", rate_hz=100.0, network="XX", station="LAB1"):
    record = pymseed.MS3Record()
    record.sourceid = pymseed.nslc2sourceid(network, station, "", code)
    record.formatversion, record.reclen, record.encoding = 2, 512, pymseed.DataEncoding.STEIM2
    record.samprate, record.starttime = rate_hz, round(start_s * 1e4) * 100_000
    (packed,) = record.generate(np.asarray(counts, dtype=np.int32), "i")
    return bytes(packed)


def _serve(server):
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    return server.server_address[1]


class Digitiser(socketserver.ThreadingTCPServer):
    """SeedLink 3 or 4. It sends the records that a test appends, and resumes from a sequence number."""

    daemon_threads = True

    def __init__(self, station="XX_LAB1", version=3):
        super().__init__(("127.0.0.1", 0), _SeedLinkHandler)
        self.station, self.version = station, version
        self.records, self.commands, self.is_down = [], [], False
        self.port = _serve(self)

    def close(self):
        self.is_down = True
        self.shutdown()
        self.server_close()


class _SeedLinkHandler(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError):
            if (index := self._negotiate()) is not None:
                self._stream(index)

    def _negotiate(self):
        server, index, pending = self.server, 0, b""
        while not server.is_down and (data := self.request.recv(1024)):
            *lines, pending = (pending + data).replace(b"\n", b"\r").split(b"\r")
            for line in filter(None, lines):
                server.commands.append(line.decode())
                word, *arguments = line.decode().split()
                if word == "END":
                    return index
                if word == "DATA" and arguments:
                    index = int(arguments[0], 16 if server.version == 3 else 10)
                reply = "OK"
                if word == "HELLO":
                    reply = f"SeedLink v{server.version}.0 (test) :: SLPROTO:{server.version}.0\r\nlaboratory"
                elif word == "STATION" and "_".join(reversed(arguments)) != server.station:
                    reply = "ERROR"
                self.request.sendall(reply.encode() + b"\r\n")
        return None

    def _stream(self, index):
        server = self.server
        while not server.is_down:
            if index == len(server.records):
                time.sleep(0.01)
                continue
            record, station = server.records[index], server.station.encode()
            header = b"SL%06X" % index
            if server.version == 4:
                header = b"SE2D" + struct.pack("<IQB", len(record), index, len(station)) + station
            self.request.sendall(header + record)
            index += 1


class Phone(HTTPServer):
    """phyphox's remote access. It measures at 99.2 Hz with jitter: x counts the samples, and z is an 8 Hz sine."""

    RATE_HZ = 99.2

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _PhyphoxHandler)
        self.session, self.is_down, self.requests = "a1", False, []
        self.title, self.lock = "Acceleration with g", threading.RLock()
        self._jitter = np.random.default_rng(0).uniform(-0.002, 0.002, 100_000)
        self.clear()
        self.url = f"http://127.0.0.1:{_serve(self)}"

    def close(self):
        self.shutdown()
        self.server_close()

    def clear(self):
        with self.lock:
            self.events = []

    @property
    def is_measuring(self):
        return bool(self.events) and self.events[-1]["event"] == "START"

    def _experiment_time(self):
        last = self.events[-1] if self.events else {"experimentTime": 0.0}
        return last["experimentTime"] + (time.time() - last["systemTime"] if self.is_measuring else 0.0)

    def switch(self, event):
        with self.lock:
            if self.is_measuring != (event == "START"):
                entry = {"event": event, "experimentTime": self._experiment_time(), "systemTime": time.time()}
                self.events.append(entry)

    def get(self, query):
        counts = np.arange(int(self._experiment_time() * self.RATE_HZ))
        times = np.array([float(f"{t:.8g}") for t in (counts + 0.5) / self.RATE_HZ + self._jitter[counts]])
        data = {"acc_time": times, "accX": counts, "accY": 0 * times, "accZ": 9.81 + np.sin(16 * np.pi * times)}
        buffers = {}
        for name, asked in parse_qsl(query):
            if name in data:
                values = data[name] if asked == "full" else data[name][times > float(asked.split("|")[0])]
                mode = "full" if asked == "full" else "partial"
                buffers[name] = {"size": 0, "updateMode": mode, "buffer": values.tolist()}
        return {"buffer": buffers, "status": {"session": self.session, "measuring": self.is_measuring}}


class _PhyphoxHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        phone, parts = self.server, urlsplit(self.path)
        if phone.is_down:
            return
        phone.requests.append(self.path)
        with phone.lock:
            if parts.query == "cmd=start":
                phone.switch("START")
            buffers = [{"name": name} for name in ("acc_time", "accX", "accY", "accZ", "acc")]
            replies = {
                "/config": {"title": phone.title, "buffers": buffers},
                "/meta": {"deviceModel": "test phone"},
                "/control": {"result": True},
                "/time": phone.events,
            }
            body = json.dumps(phone.get(parts.query) if parts.path == "/get" else replies[parts.path]).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
