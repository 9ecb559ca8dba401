"""The quick and general paths agree, slow results are remembered safely, and any result can be a DataFrame."""

import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from addin import call, frame
from addin.cells.errors import OMITTED, error_name
from addin.engine import memory, registry
from addin.engine.arguments import Lined, read_arguments
from addin.engine.declaration import Gives, Takes
from addin.engine.dispatch import run
from addin.engine.registry import formulas
from pricing import Impossible, Unreadable
from tests.addin.engine.junk import JUNK, spoiled
from tests.support import error, succeeded

QUICK = [name for name, each in formulas().items() if each.gives is Gives.CELLS or each.short_lists]
FIT = ([1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0], [0.031, 0.0315, 0.032, 0.0335, 0.034, 0.0338, 0.033])


@pytest.mark.slow
@pytest.mark.parametrize("name", QUICK)
def test_the_quick_and_general_paths_agree(name):
    formula, draw, took_quick_path = formulas()[name], random.Random(name), 0
    example = [*formula.example_args, *[OMITTED] * len(formula.args)][: len(formula.args)]
    for _ in range(150):
        args = [
            cell[0] if arg.takes is Takes.EACH and isinstance(cell, list | tuple) else cell
            for arg, cell in zip(formula.args, example, strict=True)
        ]
        args = [arg * draw.uniform(0.99, 1.01) if isinstance(arg, float) and arg % 1 else arg for arg in args]
        for index in draw.sample(range(len(args)), min(len(args), draw.choice([0, 1, 1, 2]))):
            args[index] = spoiled(args[index], draw)
        quick, general = run(formula, args), run(formula, args, quick=False)
        assert len(quick) == len(general), args
        for row, same in zip(quick, general, strict=True):
            assert row == [x if isinstance(x, str) else pytest.approx(x, rel=1e-7, abs=1e-9) for x in same], args
        if not error_name(quick[0][0]):
            took_quick_path += not isinstance(read_arguments(formula, args), Lined)
            assert isinstance(read_arguments(formula, args, quick=False), Lined)
    assert took_quick_path > 10


@pytest.fixture
def fits(monkeypatch):
    """Counts the times that NSS_FIT is really run."""
    formula, runs = registry.find("NSS_FIT"), []
    counted = replace(formula, function=lambda *args: runs.append(1) or formula.function(*args))
    monkeypatch.setitem(registry._declared, "NSS_FIT", counted)
    return runs


def test_a_repeated_fit_is_run_once_and_cannot_be_spoilt_by_its_caller(fits):
    first = succeeded("NSS_FIT", *FIT)
    expected, first[0][1] = [list(row) for row in first], "spoilt"
    assert succeeded("NSS_FIT", list(FIT[0]), list(FIT[1])) == expected and len(fits) == 1
    assert succeeded("NSS_FIT", FIT[0], [*FIT[1][:-1], 0.0331]) != expected and len(fits) == 2
    with memory.forgetting():
        assert succeeded("NSS_FIT", *FIT) == expected and len(fits) == 3


def test_cells_that_only_look_alike_are_not_confused():
    succeeded("NSS_FIT", *FIT)
    assert "TRUE" in error("NSS_FIT", [True, *FIT[0][1:]], FIT[1])
    tenors, yields = np.array(FIT[0][:6]), np.array(FIT[1][:6])
    succeeded("NSS_FIT", tenors, yields)
    assert "not a list" in error("NSS_FIT", tenors.reshape(2, 3), yields)


def test_a_change_of_the_desks_data_or_the_language_is_not_answered_from_memory(fits, ktb, monkeypatch):
    succeeded("NSS_FIT", *FIT)
    assert ktb("data", "add-holiday", "2027-03-17")[0] == 0
    succeeded("NSS_FIT", *FIT)
    monkeypatch.setenv("KTB_LANG", "ko")
    succeeded("NSS_FIT", *FIT)
    assert len(fits) == 3


def test_the_memory_is_bounded_in_bytes(monkeypatch):
    monkeypatch.setattr(memory.results, "max_bytes", 3_000)
    for step in range(12):
        succeeded("NSS_FIT", FIT[0], [rate + step * 1e-5 for rate in FIT[1]])
        assert 0 < memory.results.held_bytes <= 3_000


@pytest.mark.parametrize("name", formulas())
def test_every_formula_gives_a_frame_with_all_its_figures(name):
    example = formulas()[name].example_args
    cells = frame(name, *example).to_numpy(dtype=object).ravel()
    figures = [(cell - pd.Timestamp("1899-12-30")).days if isinstance(cell, pd.Timestamp) else cell for cell in cells]
    expected = [cell for row in call(name, *example) for cell in row if isinstance(cell, float)]
    assert [each for each in figures if isinstance(each, float | int) and each == each] == expected


def test_frames_go_in_and_come_out_with_dates_labels_and_errors():
    held = pd.DataFrame({"bond": ["23-10", "23-6"], "ytm": [0.03224, np.nan], "face": [3e10, 1.5e10]})
    rows = frame("KTB_BLOTTER", held.bond, pd.Timestamp("2024-01-05"), held.ytm, held.face)
    assert round(rows.value[0]) == 30_623_237_516 and rows.value[1].startswith("#N/A yields, row 2")
    history = pd.DataFrame([[0.03, 0.031, 0.033, 0.034]], pd.to_datetime(["2024-01-05"]), ["1Y", "3Y", "5Y", "10Y"])
    assert frame("NSS_HISTORY", history).date.tolist() == [pd.Timestamp("2024-01-05")]
    assert frame("KTB_INFO", "25-5").value["maturity"] == pd.Timestamp("2035-06-10")
    assert frame("KTB_SETTLE", ["2026-06-02", "2026-06-04"]).value.dt.day.tolist() == [4, 5]
    days = pd.date_range("2026-01-05", periods=2)
    factors = frame("CURVE_FACTORS", pd.DataFrame([[0.03, 0.032, 0.035]] * 2, days, ["1Y", "5Y", "10Y"]))
    assert factors.date.tolist() == days.tolist() and factors.slope.tolist() == pytest.approx([0.005] * 2)
    with pytest.raises(Impossible, match=r"3\.4 reads as 340%"):
        frame("KTB_PRICE", "25-5", "2026-01-09", 3.4)
    with pytest.raises(Unreadable, match="is not a formula"):
        frame("KTB_PRIZE")


@pytest.mark.parametrize("language", ["en", "ko"])
def test_a_long_column_of_slips_fails_as_each_cell_does_alone(language, monkeypatch):
    monkeypatch.setenv("KTB_LANG", language)
    draw = random.Random(0)
    texts = [
        " trade {} ",
        "회사채{}",
        "국고{}",
        "KR103502G{:03}",
        "#N/A {}",
        "25-5",
        "ktb 2 5/8 06/10/35",
        "😀" * 99 + "{}",
    ]
    names = [draw.choice([text.format(row) for text in texts] + JUNK[:20]) for row in range(600)]
    yields = [draw.choice([draw.uniform(-50, 50), 0.03, 0.35, 35.0, "3.2", "3%", None]) for _ in range(600)]
    for bonds, rates in ((names, [0.03] * 600), (["25-5"] * 600, yields)):
        for row, [found] in enumerate(call("KTB_PRICE", bonds, 46031.0, rates)):
            [[alone]] = call("KTB_PRICE", [bonds[row]] * (row + 1), 46031.0, [rates[row]] * (row + 1))[-1:]
            assert found == alone or row == 0 or found == pytest.approx(alone)
