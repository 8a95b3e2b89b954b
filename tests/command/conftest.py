import json
import re
from pathlib import Path

import pytest
from command_text import as_csv

from zdlib.command import arguments


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Solve a game, or a file's bytes: the JSON, the text's words, and the rows of its table."""
    monkeypatch.chdir(tmp_path)

    def run(game, *options, code=0):
        Path("game.csv").write_bytes(game if isinstance(game, bytes) else as_csv(game).encode())
        printed = []
        for form in ["--json"], []:
            assert arguments.main(["solve", "game.csv", "--attempts=0", *options, *form]) == code
            printed.append(capsys.readouterr())
        if code:
            return printed[0].err
        lines = printed[1].out.splitlines()
        start = next((n for n, line in enumerate(lines) if re.match(r"  \S", line)), len(lines))
        table = [re.split(r"\s\s+", line.strip()) for line in lines[start:]]
        return json.loads(printed[0].out), " ".join(printed[1].out.split()), table

    return run
