import json
from functools import cache

import pytest

from fastcoint.cli import _main, main

build_once = cache(_main.build_parser)  # It takes longer than most of these commands.


@pytest.fixture
def command(capsys, monkeypatch):
    """The exit code, standard output and standard error of a line, with any further arguments."""
    monkeypatch.setattr(_main, "build_parser", build_once)
    return lambda line, *more: (main([*line.split(), *map(str, more)]), *capsys.readouterr())


@pytest.fixture
def answer(command):
    """The JSON of a line that succeeds."""

    def run(line, *more):
        code, out, err = command(line, *more, "--json")
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return run
