"""Starts Streamlit: on loopback unless told otherwise, and contacting nobody."""

import ipaddress
import os
import secrets
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from apps.dashboard.settings import ACCESS_CODE_VARIABLE, FOLDER_VARIABLE, MAX_UPLOAD_MB, access_code
from models.errors import TimberlabError

_CODE_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike on a phone
_CODE_LENGTH = 8
_EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def code_for(host: str) -> str:
    """The access code: the user's own if they set one, a new one on a network, and none on loopback."""
    if chosen := access_code():
        if len(chosen) < _CODE_LENGTH:
            raise TimberlabError(f"{ACCESS_CODE_VARIABLE} is too short", f"Give at least {_CODE_LENGTH} characters")
        return chosen
    return "" if is_loopback(host) else "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))


def streamlit_options(host: str, port: int) -> dict[str, Any]:
    return {
        "server.address": host,
        "server.port": port,
        # With no code to ask for, a foreign site must not reach us by pointing its own name at loopback.
        "server.allowedHosts": [host, "localhost"] if is_loopback(host) else ["*"],
        "server.headless": True,
        "server.enableCORS": True,
        "server.enableXsrfProtection": True,
        "server.fileWatcherType": "none",
        "server.maxUploadSize": MAX_UPLOAD_MB,
        "browser.gatherUsageStats": False,
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "client.toolbarMode": "minimal",
        "client.disableDataExport": True,  # Our own CSV files keep text from running as a formula; Streamlit's may not.
        "global.developmentMode": False,
        "logger.hideWelcomeMessage": True,
        "runner.magicEnabled": False,
        "runner.postScriptGC": False,  # A full collection after each move of a slider costs more than the move.
        "theme.base": "light",
        "theme.primaryColor": "#8a5a2b",
        "theme.secondaryBackgroundColor": "#f5f2ed",
        "theme.textColor": "#22272b",
    }


def serve(*, host: str, port: int, folder: Path, open_browser: bool) -> None:
    """Run until Ctrl-C."""
    from streamlit import net_util
    from streamlit.web import bootstrap

    code = code_for(host)
    _check_port(host, port)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"The working folder cannot be made ({error.strerror})"
        raise TimberlabError(cause, "Name another with --folder", file=folder) from error
    os.environ.update({FOLDER_VARIABLE: str(folder.resolve()), ACCESS_CODE_VARIABLE: code})

    # On a request from an unknown origin Streamlit asks outside hosts for this machine's addresses. No option stops it.
    for look_up in ("get_internal_ip", "get_external_ip"):
        setattr(net_util, look_up, lambda: None)

    local = _EVERY_INTERFACE.get(host, host)
    url = f"http://{f'[{local}]' if ':' in local else local}:{port}"
    lines = [f"The dashboard is at {url}", f"Working folder: {folder.resolve()}"]
    if host in _EVERY_INTERFACE:
        lines.append(f"From a phone: http://{socket.gethostname()}:{port}, or this computer's IP address and that port")
    if code:
        lines.append(f"Access code: {code}")
    print(*lines, "Ctrl-C stops it.", sep="\n", file=sys.stderr, flush=True)
    if open_browser:
        threading.Thread(target=_open_when_up, args=(local, port, url), daemon=True).start()

    options = streamlit_options(host, port)
    bootstrap.load_config_options(options)
    try:
        bootstrap.run(str(Path(__file__).with_name("app.py")), False, [], options)
    finally:
        from apps.dashboard.live import close_bench

        close_bench()


def _check_port(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, OverflowError, TypeError) as error:
        cause = f"The dashboard cannot listen on {host}, port {port} ({error})"
        raise TimberlabError(cause, "It may be running already; otherwise give another --port or --host") from error


def _open_when_up(host: str, port: int, url: str) -> None:
    for _ in range(150):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(url)
            return
