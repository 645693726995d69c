import subprocess
import sys

import pytest

from unlisted_flows.cli.main import COMMANDS, main


def test_a_mistyped_flag_does_not_print_a_password(capsys):
    with pytest.raises(SystemExit):
        main(["runs", "--out", "results", "--bd=postgresql://analyst:secret@localhost/store"])
    assert "secret" not in capsys.readouterr().err


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_loads_no_slow_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "unlisted_flows", *command, "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("usage: unlisted")
    assert imported.isdisjoint({"pandas", "scipy", "prefect", "sqlalchemy"})
