"""What every command shares: its example, its answer to a mistake, and its output."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from addin.cli import app
from addin.commands.examples import EXAMPLES
from tests.support import ROOT


def commands(command=None, words=()):
    command = command or typer.main.get_command(app)
    yield from [(" ".join(words), command)] if words else []
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, (*words, word))


def test_each_command_has_an_example_that_its_own_parser_accepts(ktb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    every = dict(commands())
    for name, command in every.items():
        words = shlex.split(EXAMPLES[name])[1:]
        assert words[: len(name.split())] == name.split()
        if not hasattr(command, "commands"):
            for word in words:
                Path(word).touch() if word.endswith(".zip") else None
            command.make_context(name, words[len(name.split()) :])
    assert "For example: ktb doctor" in ktb("doctor", "--help")[1]


@pytest.mark.parametrize("command", ["", "pnl", "data show"])
def test_a_mistake_in_a_command_points_to_its_own_help(ktb, command):
    code, _, err = ktb(*command.split(), "--nonsense")
    assert code == 2 and f"See '{' '.join(['ktb', *command.split()])} --help'." in err


def test_a_closed_pipe_is_quiet():
    for args in (["data", "show", "--all"], ["--version"]):
        process = subprocess.Popen(
            [sys.executable, "-m", "addin", *args], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
        process.stdout.close()
        assert process.stderr.read() == b""
        process.wait()
        process.stderr.close()
