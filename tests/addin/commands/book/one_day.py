"""The files and commands of the manual's day on the desk."""

import re
from pathlib import Path

from tests.support import ROOT

PAGE = (ROOT / "docs/how-to/one-day.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"`(\w+\.csv)`\n\n```csv\n(.*?)```", PAGE, re.S))
START, END = "2026-12-16", "2026-12-17"
BLOTTER = ("blotter", "positions.csv", "--date", START, "--market", "market.csv")
PNL = ("pnl", "positions.csv", "--from", START, "--to", END)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name
