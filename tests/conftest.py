import pytest


@pytest.fixture(autouse=True)
def config_home(tmp_path_factory, monkeypatch):
    """Keep every test, and the commands that it starts, away from the user's own profiles."""
    home = tmp_path_factory.mktemp("config")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home))
    return home
