import datetime
import re
import tomllib

import pytest

from config.settings import DEFAULTS, Settings
from kilnsolver.errors import InputError
from kilnui.cli.settings import load_settings
from tests.examples import ROOT


@pytest.fixture(autouse=True)
def data_dir(tmp_path, monkeypatch):
    monkeypatch.setenv("KILN_DATA_DIR", str(tmp_path))
    return tmp_path


def test_the_environment_wins_over_the_file_and_the_file_over_the_defaults(data_dir, monkeypatch):
    (data_dir / "settings.toml").write_text("horizon_days = 5\nweb_port = 81\n[nightly_options]\nseed = 3\n")
    monkeypatch.setenv("KILN_WEB_PORT", "82")
    settings = load_settings()
    assert (settings.web_port, settings.horizon_days, settings.flower_port) == (82, 5, 5555)
    assert settings.nightly_options == {"seed": 3}
    assert settings.on_loopback


def test_a_child_process_gets_the_same_settings(monkeypatch):
    settings = Settings.load(
        timezone="America/Lima",
        nightly_at=datetime.time(3, 30),
        password="a b",
        plant="relative/plant",
        nightly_options={"time_limit": 2.5, "paper": {"population": 50}},
    )
    for name, value in settings.environment().items():
        monkeypatch.setenv(name, value)
    assert Settings.load() == settings
    assert settings.plant.is_absolute()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("redis_url", "http://:hunter2@127.0.0.1"),
        ("redis_url", "redis://:hunter2/x@127.0.0.1:6379"),
        ("redis_url", "redis://:1#hunter2@127.0.0.1:6379"),
        ("redis_url", "redis://:hunter2@127.0.0.1:6379/zero"),
        ("redis_url", "redis://:hunter2@127.0.0.1:6379/0?colour=red"),
        ("redis_url", "unix:///socket?password=hunter2&db=zero"),
        ("webhook_url", "hunter2"),
        ("timezone", "Mars/Olympus"),
        ("nightly_at", "25:00"),
        ("nightly_options", "{"),
        ("web_port", "0"),
        ("language", "fr"),
        ("retention_days", "nan"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not_shown(monkeypatch, name, value):
    monkeypatch.setenv(f"KILN_{name.upper()}", value)
    with pytest.raises(InputError, match=f"setting {name}") as refusal:
        load_settings()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"), [("horizon = 5", "horizon"), ("=", "not valid TOML"), ("format = 2", "format")]
)
def test_a_bad_settings_file_is_refused(data_dir, text, cause):
    (data_dir / "settings.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_settings()


def test_every_setting_is_in_the_default_file_and_in_the_manual():
    listed = tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", DEFAULTS.read_text()))
    assert {*listed, "data_dir"} == set(Settings.model_fields)
    manual = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`KILN_{name.upper()}`" not in manual] == ["format"]
