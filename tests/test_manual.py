"""Runs the manual's commands and formulas, and checks its links, its Korean twins and its length.

Each page runs from top to bottom in a scratch folder, with desk data of its own.

- The folder starts with positions.csv, market.csv and trades.csv of docs/how-to/one-day.md (2026-12-16 and 17), and a
  made-up history.csv: eleven years of daily KTB yields to 2026-12-17.
- A fenced block under a line that holds only a file name in backticks is written as that file. Both may be hidden
  inside an HTML comment.
- Each indented or fenced line that starts with `ktb ` must exit with 0, or 3 for a breached limit. Under `$ ktb ...`,
  each paragraph of the output shown must be in the real output. `<!-- ktb ... -->` runs a step that is not shown.
- A command named within a sentence must exist and have the flags that are named.
- Each formula, on its own line or in backticks, must give no error. `<!-- today = "2026-12-17" -->` defines a name. On
  a page that defines one, any other is a file: `positions` is positions.csv. Elsewhere a name or range stands for that
  argument of the formula's own example.
- `<!-- fails -->` says that the next block must fail. After `<!-- not run: why -->` its commands need only parse.
"""

import re
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import typer

from addin import __version__
from addin.cells.errors import error_name
from addin.cli import app
from tests.manual import arguments, evaluate, examples
from tests.support import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
# test_contract.py runs the examples from which formulas.md is made, and a contributor's examples need their new code.
NOT_RUN_HERE = (ROOT / "docs/reference/formulas.md", ROOT / "CONTRIBUTING.md")
SLOW = ("README", "tutorial", "schedule", "portfolios")
GUIDES = [
    page for page in [ROOT / "docs/tutorial.md", *sorted(ROOT.glob("docs/how-to/*.md"))] if ".ko" not in page.name
]
# These need Windows, Excel or the live services.
CANNOT_RUN = ("ktb install", "ktb uninstall", "ktb serve", "ktb bundle", "ktb doctor --excel", "ktb fetch")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@cache
def made_up_history():
    days = np.arange(date(2016, 1, 4), date(2026, 12, 18), dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    tenors, random = np.array([1, 2, 3, 5, 7, 10, 20, 30]), np.random.default_rng(0)
    decay = (1 - np.exp(-tenors / 2)) / (tenors / 2)
    factors = np.cumsum(random.normal(0, 2e-4, (len(days), 3)), axis=0)
    factors += [0.043, -0.01, 0] - factors[-1]
    yields = factors @ [tenors**0, decay, decay - np.exp(-tenors / 2)] + random.normal(
        0, 5e-5, (len(days), len(tenors))
    )
    rows = (f"{day}," + ",".join(f"{rate:.3%}" for rate in row) for day, row in zip(days, yields, strict=True))
    return "\n".join(["date," + ",".join(f"{tenor}Y" for tenor in tenors), *rows, ""])


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


@cache
def root_command():
    return typer.main.get_command(app)


def subcommand(args):
    """The command that the leading arguments name, and the other arguments."""
    command = root_command()
    while args and args[0] in getattr(command, "commands", {}):
        command, args = command.commands[args[0]], args[1:]
    return command, args


def check_mention(example):
    command, rest = subcommand(example.text.split()[1:])
    assert not (hasattr(command, "commands") and rest and rest[0].isalpha() and rest[0].islower()), "no such command"
    flags = {"--help", *(flag for option in command.params for flag in (*option.opts, *option.secondary_opts))}
    assert set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", " ".join(rest))) <= flags, "no such flag"


def check_command(example, ktb):
    args = arguments(example.text)
    if example.mark == "not run" or example.text.startswith(CANNOT_RUN):
        command, rest = subcommand(args)
        assert command is not root_command(), "no such command"
        command.make_context("ktb", rest)
        return
    code, out, err = ktb(*args)
    assert code in ((1,) if example.mark == "fails" else (0, 3)) and "internal error" not in err, err
    printed = "\n".join(line.strip() for line in (out + err).replace("\\", "/").splitlines())
    for paragraph in example.shown.split("\n\n"):
        assert paragraph.strip() in printed, f"it prints:\n{out}{err}"


def check_formula(example, names):
    if example.mark == "not run":
        return
    result = evaluate(example.text, names)
    if example.name:
        names[example.name] = result
    errors = [cell for row in result for cell in row if error_name(cell)] if isinstance(result, list) else []
    assert bool(errors) == (example.mark == "fails") and "internal error" not in str(errors), errors[:1]


def runnable(page):
    return [example for example in examples(page) if example.kind != "mention"]


def english_twin(page):
    return page.with_name(page.name.replace(".ko.md", ".md"))


def has_its_own_examples(page):
    twin = english_twin(page)
    return page not in NOT_RUN_HERE and (
        twin == page or not twin.exists() or set(runnable(twin)) != set(runnable(page))
    )


def as_parameter(page):
    return pytest.param(page, id=name_of(page), marks=[pytest.mark.slow] if page.name.startswith(SLOW) else [])


@pytest.mark.parametrize("page", [as_parameter(page) for page in PAGES if has_its_own_examples(page)])
def test_a_pages_examples_run(page, ktb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KTB_LANG", "ko" if page.name.endswith(".ko.md") else "en")
    write("history.csv", made_up_history())
    samples = [example for example in examples(ROOT / "docs/how-to/one-day.md") if example.kind == "file"]
    names, failures = {}, []
    for example in samples + runnable(page):
        try:
            if example.kind == "file":
                write(example.name, example.text)
            elif example.kind == "command":
                check_command(example, ktb)
            else:
                check_formula(example, names)
        except Exception as failure:  # so that one run lists every example that needs fixing
            failures.append(f"{example.text}\n    {str(failure).split(chr(10) + 'assert ')[0]}")
    if failures:
        pytest.fail("\n".join(failures))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_commands_that_a_page_names_exist(page):
    for example in examples(page):
        if example.kind == "mention":
            check_mention(example)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], anchor


@pytest.mark.parametrize("page", [*GUIDES, ROOT / "README.md"], ids=name_of)
def test_a_korean_twin_has_the_same_examples_and_says_who_wrote_it(page):
    twin = page.with_suffix(".ko.md")
    english, korean = ([replace(example, shown="") for example in runnable(each)] for each in (page, twin))
    assert set(english) == set(korean) and (english == korean or page.name == "README.md")
    text = twin.read_text(encoding="utf-8")
    assert "한국어는 언어 모델이 썼습니다" in text and f"]({page.name})" in text
    assert f"]({twin.name})" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["validation.md", "design.md"])
def test_the_tests_that_a_page_cites_exist(page):
    cited = re.findall(r"`(?:tests/)?([\w/]*test_[\w*]+\.py)`", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    assert cited and [path for path in cited if not any((ROOT / "tests").glob(path))] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    linked = {index.parent / target for target in re.findall(r"\]\(([^)#]+)", index.read_text(encoding="utf-8"))}
    assert set(index.parent.rglob("*.md")) - linked == {index}


def test_the_tutorial_names_this_versions_wheel():
    for page in ROOT.glob("docs/tutorial*.md"):
        assert set(re.findall(r"ktb_addin-(.*?)-", page.read_text(encoding="utf-8"))) == {__version__}


def test_the_tutorial_and_the_how_to_pages_come_to_under_8000_english_words():
    texts = [page.read_text(encoding="utf-8") for page in (*GUIDES, ROOT / "docs/trader.md")]
    _, english_half = (ROOT / "docs/it.md").read_text(encoding="utf-8").split("\n# ")
    assert sum(len(text.split()) for text in (*texts, english_half)) < 8000
