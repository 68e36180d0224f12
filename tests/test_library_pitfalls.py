"""Habits of the usual libraries that the product must not have."""

import ast
import importlib
import io
import os
import pickle
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest

from acquisition.files.formats import read_recording
from apps.dashboard import server
from calibration.hysteresis import search
from calibration.hysteresis.fit import fit_law
from models import compiled
from models.hysteresis.bilinear import Bilinear
from tests.acquisition.files import built
from tests.calibration.hysteresis.test_fit import simulated

ROOT = Path(__file__).parent.parent
SOURCES = [file for name in ("acquisition", "apps", "calibration", "models") for file in (ROOT / name).rglob("*.py")]


def test_a_labview_file_neither_loads_nor_leaves_a_pickle(tmp_path):
    (file := tmp_path / "test.lvm").write_bytes(built.lvm())
    expected = read_recording(file).channels[0].values().tolist()
    assert list(tmp_path.iterdir()) == [file]
    (tmp_path / "test.lvm.pkl").write_bytes(pickle.dumps({"Segments": 0}))
    assert read_recording(file).channels[0].values().tolist() == expected


def test_a_catman_file_with_an_oddly_named_time_asks_nothing(tmp_path, monkeypatch, capsys):
    renamed = built.catman().replace(b"Time", b"Xyzw").replace(b"Zeit", b"Xyzw")
    assert renamed != built.catman()
    (tmp_path / "test.bin").write_bytes(renamed)
    monkeypatch.setattr("sys.stdin", io.StringIO())  # A prompt would raise EOFError.
    force = next(channel for channel in read_recording(tmp_path / "test.bin").channels if channel.unit == "N")
    assert force.values() == pytest.approx(built.WAVE * 1e3)
    assert capsys.readouterr().out == ""


def test_streamlit_is_kept_on_loopback_and_sends_no_statistics():
    from streamlit import config

    options = server.streamlit_options("127.0.0.1", 8501)
    assert (options["server.address"], options["browser.gatherUsageStats"]) == ("127.0.0.1", False)
    assert options.keys() <= config.get_config_options().keys()


def test_streamlit_looks_up_no_address(tmp_path, monkeypatch):
    """Its two look-ups are replaced by stand-ins first, so nothing leaves this machine even if the test fails."""
    from streamlit import net_util
    from streamlit.web import bootstrap
    from streamlit.web.server.server_util import is_url_from_allowed_origins

    looked_up, allowed = [], []
    for name in ("get_internal_ip", "get_external_ip"):
        monkeypatch.setattr(net_util, name, partial(looked_up.append, name))
    assert not is_url_from_allowed_origins("http://other.invalid") and len(looked_up) == 2
    looked_up.clear()
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(bootstrap, "load_config_options", lambda options: None)
    monkeypatch.setattr(
        bootstrap, "run", lambda *_: allowed.append(is_url_from_allowed_origins("http://other.invalid"))
    )
    monkeypatch.setattr(server, "_check_port", lambda host, port: None)
    server.serve(host="127.0.0.1", port=8501, folder=tmp_path, open_browser=False)
    assert (allowed, looked_up) == ([False], [])


@pytest.mark.parametrize("bound", [0.0, 1.0])
def test_lmfit_leaves_the_bound_that_it_is_started_on(monkeypatch, bound):
    polish = search._polish
    monkeypatch.setattr(search, "_polish", lambda point, *rest: polish(np.full_like(point, bound), *rest))
    fit = fit_law(
        simulated(Bilinear(4e6, 20e3, 0.05)), "bilinear", fixed={"stiffness_kN_per_mm": 4, "yield_force_kN": 20}
    )
    assert fit.law.hardening == pytest.approx(0.05, rel=0.05)


def test_the_product_starts_no_dask_cluster():
    """One would serve its dashboard on every interface. So would a client that is given no address."""
    texts = [text for file in SOURCES if "distributed" in (text := file.read_text(encoding="utf-8"))]
    calls = [node for text in texts for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call)]
    clients = [call for call in calls if ast.unparse(call.func).endswith("Client")]
    assert clients and all(call.args for call in clients)
    assert not any("LocalCluster" in text for text in texts)


def test_a_kernel_is_cached_under_another_name_when_a_file_that_it_calls_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_ROOT", tmp_path)
    monkeypatch.setattr(compiled, "_fingerprint", compiled._fingerprint.__wrapped__)

    def cache_name(source):
        (tmp_path / "inner.py").write_text(source, encoding="utf-8")
        return compiled.kernel(calls=["inner"])(lambda: 0)._cache._impl.filename_base

    assert cache_name("gain = 1") == cache_name("gain = 1") != cache_name("gain = 2")


def kernels_reached(kernel, seen):
    for name in kernel.py_func.__code__.co_names:
        called = kernel.py_func.__globals__.get(name)
        if isinstance(called, numba.core.dispatcher.Dispatcher) and called not in seen:
            seen.add(called)
            kernels_reached(called, seen)
    return seen


def test_every_kernel_names_the_other_files_that_it_calls():
    files = [file for file in SOURCES if "@kernel" in file.read_text(encoding="utf-8")]
    modules = [importlib.import_module(".".join(file.relative_to(ROOT).with_suffix("").parts)) for file in files]
    kernels = {
        k for module in modules for k in vars(module).values() if isinstance(k, numba.core.dispatcher.Dispatcher)
    }
    unnamed = [
        (kernel.__module__, kernel.__name__, other)
        for kernel in kernels
        for other in {called.__module__ for called in kernels_reached(kernel, set())} - {kernel.__module__}
        if not any(compiled._fingerprint(m) in kernel.py_func.__qualname__ for m in (other, other.rpartition(".")[0]))
    ]
    assert len(kernels) > 20 and unnamed == []
