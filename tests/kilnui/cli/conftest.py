import pytest

from kilnui.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `kilnsolver` here, in an empty folder. Gives the status, the output and the messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run
