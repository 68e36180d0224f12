import shlex
import socket

import pytest

from apps.dashboard.command_line import command, quote_for_powershell
from apps.dashboard.server import code_for
from apps.dashboard.settings import ACCESS_CODE_VARIABLE
from apps.dashboard.workspace import file_name


@pytest.fixture(autouse=True)
def no_code_of_the_users(monkeypatch):
    monkeypatch.delenv(ACCESS_CODE_VARIABLE, raising=False)


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_asks_for_no_code(host):
    assert code_for(host) == ""


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "lab-computer"])
def test_any_other_address_gets_a_new_code_each_time(host):
    assert len(code_for(host)) == 8
    assert code_for(host) != code_for(host)


def test_a_short_code_is_refused(monkeypatch, timberlab):
    monkeypatch.setenv(ACCESS_CODE_VARIABLE, "1234")
    assert "too short" in timberlab("dashboard", "--no-browser").error


def test_a_port_in_use_is_one_message(timberlab):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in timberlab("dashboard", "--port", taken.getsockname()[1], "--no-browser").error


def test_a_users_text_stays_one_word_of_the_command():
    text = "$(date); 'W 1' `x`"
    assert shlex.split(command("record", note=[text], cloud=False)) == ["timberlab", "record", "--note", text]
    assert quote_for_powershell("it's $x ’") == "'it''s $x ’’'"


@pytest.mark.parametrize(
    ("name", "kept"), [("..\\a/b.csv", "_a_b.csv"), ("NUL.csv", "_NUL.csv"), ("..", "file"), ("città.csv", "città.csv")]
)
def test_file_names_suit_windows_and_stay_in_their_folder(name, kept):
    assert file_name(name) == kept
