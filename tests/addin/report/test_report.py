"""`ktb report`, on a made-up desk over real yields and on its own sample."""

import csv
import shutil
from datetime import date
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from addin.report import closes
from addin.report.sample import write_sample
from tests.addin.report.helpers import by_group, edit, limit, sheet_rows
from tests.report_desk import SETTINGS, Desk, write_csv
from tests.support import table

pytestmark = pytest.mark.filterwarnings("ignore:.* extension is not supported")  # openpyxl, of the limits' bars

FIRST, LAST = date(2025, 1, 23), date(2025, 2, 6)  # with a week's holiday, a month's end and a maturity
START = f"start = {FIRST}\n"


@pytest.fixture(scope="module")
def desk():
    return Desk(FIRST, LAST)


@pytest.fixture
def folder(desk, tmp_path):
    return desk.write(tmp_path / "desk", SETTINGS + START)


@pytest.fixture
def report(ktb, folder):
    """Gives the exit code, the figures by group, and all that was said."""

    def run(*flags, adding=""):
        (folder / "ktb.toml").write_text((folder / "ktb.toml").read_text("utf-8") + adding, "utf-8")
        code, out, err = ktb("report", folder, "--format", "csv", *flags)
        assert "internal error" not in err
        return code, by_group(out), err

    return run


@pytest.fixture(scope="module")
def sample_files(tmp_path_factory):
    write_sample(path := tmp_path_factory.mktemp("sample"))
    (path / "ktb.toml").write_text("start = 2026-02-09\n" + (path / "ktb.toml").read_text("utf-8"), "utf-8")
    return path


@pytest.fixture
def sample(sample_files, tmp_path):
    """The last three closes of what `--init` writes."""
    return Path(shutil.copytree(sample_files, tmp_path / "sample"))


def test_each_day_is_book_pnls_and_the_month_and_year_are_their_sums_and_the_ledgers(desk, folder, report):
    code, figures, said = report("--strict")
    assert code == 0 and "WARNING" not in said
    days = {close.day: desk.book_pnl(before, close) for before, close in pairwise(desk.closes)}
    year, month = desk.ledger(FIRST, LAST), desk.ledger(date(2025, 1, 31), LAST)
    for group, found in figures.items():
        assert found["pnl"] == approx(days[LAST][group], abs=0.01)
        assert found["mtd"] == approx(sum(each[group] for day, each in days.items() if day.month == 2), abs=0.01)
        assert found["ytd"] == approx(sum(each[group] for each in days.values()), abs=0.01)
        assert (found["mtd"], found["ytd"]) == approx((month[group], year[group]), abs=0.5)
    listed = sheet_rows(folder / "out/report_20250206.xlsx", "Daily P&L")[3:]
    assert {row[0].date(): row[7] for row in listed} == approx({day: each["total"] for day, each in days.items()})


@pytest.mark.slow
def test_a_whole_year_is_the_ledgers_and_no_day_of_it_has_a_warning(ktb, tmp_path):
    year = Desk(date(2024, 12, 31), date(2025, 12, 31))
    code, out, _ = ktb("report", year.write(tmp_path), "--format", "csv", "--strict")
    assert code == 0
    for label, first in (("ytd", date.min), ("mtd", date(2025, 11, 28)), ("pnl", date(2025, 12, 30))):
        assert {group: each[label] for group, each in by_group(out).items()} == approx(
            year.ledger(first, date.max), abs=1
        )


def test_risk_and_each_kind_of_limit_are_the_formulas(desk, folder, report):
    close, measures = desk.closes[-1], ("dv01", "10y", "credit", "var", "duration", "loss_mtd")
    book = desk.positions(close), LAST, desk.market(close)
    history = list(csv.reader((folder / "history.csv").read_text("utf-8").splitlines()))
    risk, credit = (table("BOOK_RISK", *book, "fund", None, curve) for curve in ("all", "credit"))
    var = table("BOOK_VAR", *book, history, None, None, None, "fund")
    code, figures, _ = report(
        adding="".join(limit("total", each, 1000 if each == "duration" else 1e10) for each in measures)
    )
    assert code == 0 and list(figures) == risk["group"]
    for label, expected in (("value", risk), ("dv01", risk), ("var", var)):
        assert [each[label] for each in figures.values()] == approx(expected[label])
    assert {row[1]: row[2] for row in sheet_rows(folder / "out/report_20250206.xlsx", "Limits")[3:]} == approx(
        {
            "DV01": risk["dv01"][-1],
            "DV01 at 10Y": risk["10Y"][-1],
            "Credit DV01": credit["dv01"][-1],
            "VaR": var["var"][-1],
            "Duration": risk["dv01"][-1] / risk["value"][-1] * 1e4,
            "Loss this month": max(-desk.ledger(date(2025, 1, 31), LAST)["total"], 0),
        }
    )


def test_a_short_breaches_by_its_absolute_size_and_a_profit_is_no_loss(desk, report):
    month = desk.ledger(date(2025, 1, 31), LAST)
    best, worst = (pick(("Rates", "RV", "Credit"), key=month.get) for pick in (max, min))
    assert month[best] > 1 > -1 > month[worst]
    assert report(adding=limit(best, "loss_mtd", 1))[0] == 0
    code, figures, said = report(adding=limit("rv", "dv01", '"100만"') + limit(worst, "loss_mtd", 1))
    assert code == 3 and figures["RV"]["dv01"] < -1e6
    assert "LIMIT BREACHED: DV01 of RV is -2," in said and f"Loss this month of {worst}" in said


def test_a_corrected_file_corrects_every_later_figure(desk, folder, report):
    before = report()[1]
    close = desk.closes[1]
    round_trip = [[close.day, "RV", "KTB3F2503", size, None, price] for size, price in ((10, 106.0), (-10, 106.5))]
    write_csv(folder / f"in/trades_{close.day:%Y%m%d}.csv", desk.trades(close) + round_trip)
    after = report()[1]
    assert after["RV"]["ytd"] - before["RV"]["ytd"] == approx(5e6) and after["RV"]["mtd"] == before["RV"]["mtd"]


@pytest.mark.parametrize("lost", ["positions", "market"])
def test_a_day_with_no_file_leaves_blank_only_the_sums_that_need_it(folder, report, lost):
    whole = report()[1]
    (folder / f"in/{lost}_20250124.csv").unlink()
    code, figures, said = report()
    assert (
        code == 0
        and f"2025-01-24 has no close, so any total that needs it is blank. Add in/{lost}_20250124.csv" in said
    )
    assert figures == {group: each | {"ytd": ""} for group, each in whole.items()}
    (folder / f"in/{lost}_20250205.csv").unlink()
    code, figures, said = report(adding=limit("total", "loss_mtd", 1e12) + limit("total", "dv01", 1))
    assert code == 1 and "Loss this month of Total cannot be measured" in said and "LIMIT BREACHED" in said
    assert [figures["total"][label] for label in ("pnl", "mtd", "ytd")] == [""] * 3
    assert "NOT MEASURED" in [row[-1] for row in sheet_rows(folder / "out/report_20250206.xlsx", "Report")]


def test_the_days_before_the_first_file_are_not_zero_unless_the_settings_say_so(folder, report):
    edit(folder / "ktb.toml", START, "")
    code, figures, said = report()
    assert code == 0 and figures["total"]["ytd"] == "" != figures["total"]["mtd"]
    assert "from 2024-12-30 to 2025-01-22 is blank" in said and "write start = 2025-01-23" in said


def test_a_position_that_no_trade_explains_is_a_warning_on_that_day_and_later(desk, folder, report):
    close = desk.closes[-2]
    rows = desk.positions(close)
    next(row for row in rows if row[1:3] == ["RV", "23-5"])[3] += 5e8
    write_csv(folder / "in/positions_20250205.csv", rows)
    code, _, said = report()
    assert code == 0
    assert "WARNING: 2025-02-06: 국고03250-3306(23-5) in RV differs by -500,000,000" in said
    assert "WARNING: 2025-02-05: 국고03250-3306(23-5) in RV differs by +500,000,000" in said
    assert "differs" not in report("--date", "2025-02-04")[2] and (folder / "out/report_20250204.xlsx").exists()


def test_a_failed_row_fails_its_group_and_its_limit_but_no_other(desk, folder, report):
    rows = desk.positions(desk.closes[-1])
    write_csv(folder / "in/positions_20250206.csv", [*rows, [LAST, "RV", "23-99", 1e9]])
    code, figures, said = report(adding=limit("RV", "dv01", 1e12))
    assert (
        code == 1
        and f"positions_20250206.csv, line {len(rows) + 1}" in said
        and "DV01 of RV cannot be measured" in said
    )
    assert figures["RV"]["dv01"] == figures["total"]["var"] == "#N/A" != figures["Rates"]["dv01"]


def test_a_row_with_no_risk_figure_is_counted_on_the_page(desk, folder, report):
    close = desk.closes[0]
    rows = [["date", "fund", "instrument", "product", "quantity", "value"], [FIRST, "A", "cash", "cash", 3e9, 3e9]]
    write_csv(folder / "in/positions_20250123.csv", [*rows, [close.day, "B", "가나 사모1호", "other", 1, 1e9]])
    code, figures, _ = report("--date", FIRST)
    assert code == 1 and (figures["total"]["value"], figures["total"]["dv01"]) == (4e9, "#N/A")
    page = sheet_rows(folder / "out/report_20250123.xlsx", "Report")
    assert any(str(row[0]).startswith("75.0% of the gross value has a risk figure (1 of 2") for row in page)


def test_a_var_limit_with_no_history_is_a_failure(folder, report):
    edit(folder / "ktb.toml", 'history = "history.csv"', "")
    code, figures, said = report(adding=limit("total", "var", 1e12))
    assert code == 1 and figures["total"]["var"] == "" and "Name a history file in the settings" in said


def test_yesterdays_export_under_todays_name_is_refused(folder, report):
    shutil.copy(folder / "in/positions_20250203.csv", folder / "in/positions_20250204.csv")
    code, figures, said = report()
    assert code == 1 and "dated 2025-02-03, but its name says 2025-02-04" in said
    assert figures["total"]["mtd"] == "" != figures["total"]["pnl"]


def test_one_file_may_hold_every_days_trades_or_quotes(desk, folder, report):
    expected = report()[1]
    for name in ("trades", "market"):
        tables = [getattr(desk, name)(close) for close in desk.closes]
        write_csv(folder / f"{name}.csv", [tables[0][0], *(row for each in tables for row in each[1:])])
        edit(folder / "ktb.toml", f"in/{name}_{{date}}.csv", f"{name}.csv")
    code, figures, _ = report("--strict")
    assert code == 0 and figures == {group: approx(each) for group, each in expected.items()}


@pytest.mark.slow
def test_trades_with_no_date_are_of_the_day_in_their_files_name(desk, folder, report):
    expected = report()[1]
    for close in desk.closes:
        write_csv(folder / f"in/trades_{close.day:%Y%m%d}.csv", [row[1:] for row in desk.trades(close)])
    assert report()[1] == expected


def test_two_levels_have_subtotals_and_limits_of_their_own(folder, report):
    funds = report()[1]
    edit(folder / "ktb.toml", '["fund"]', '["fund", "kind"]')
    code, figures, said = report(adding=limit("Rates/repo", "dv01", 1))
    assert list(figures)[:4] == ["Rates", "Rates / bond", "Rates / future", "Rates / repo"]
    assert {name: figures[name] for name in funds} == {name: approx(each) for name, each in funds.items()}
    assert code == 3 and "WARNING" not in said


def test_each_file_is_read_once(report, desk, monkeypatch):
    names = []
    for reader in ("read_held", "read_dealt", "read_markets"):

        def spy(source, *args, read=getattr(closes, reader)):  # noqa: B008
            names.extend(source if isinstance(source, list) else [source])
            return read(source, *args)

        monkeypatch.setattr(closes, reader, spy)
    report()
    assert len(names) == len(set(names)) == 3 * len(desk.closes) - 1


@pytest.mark.parametrize(
    ("old", "new", "remedy"),
    [
        ("format = 1", "format = 2", "upgrade ktb-addin"),
        ("format = 1", "", "must begin with format = 1"),
        ('"2.5%"', "2.5%", "line 11, column"),
        ('"2.5%"', "2.5", "type 2.5% or divide by 100"),
        ("funding", "fundng", "key 'fundng': there is no such key; the keys here are positions,"),
        ("max = 4", "limit = 3\nmax = 4", "the keys here are group, measure, max"),
        ("max = 4", "max = -4", "leave the sign out"),
        ('"credit"', '"cs01"', "key 'limit 4.measure': 'cs01' is unknown; use one of dv01, 3M,"),
        ('"10Y"', '"4Y"', "'4Y' is unknown"),
        ('"Credit"', '"Credt"', "'Credt' is not a group in this year's positions; use one of total, Rates, Credit, RV"),
        ('["fund"]', '["desk"]', "key 'by': 'desk' is not a heading of positions_20260211.csv"),
        ("in/trades", "in\\trades", "write it with /"),
        ("positions_{date}", "positions", "has no {date}"),
        ("in/positions", "inn/positions", "no business day has a file named"),
        ("market_{date}", "market_{day}", "braces other than"),
        ("history.csv", "story.csv", "story.csv"),
        ("report_{date}.xlsx", "report.pdf", "does not end in .xlsx"),
        ("start = 2026-02-09", "start = 2026-03-02", "is after the report's date"),
    ],
)
def test_bad_settings_name_the_remedy_and_leave_the_last_report(ktb, sample, old, new, remedy):
    (sample / "out").mkdir()
    (last := sample / "out/report_20260211.xlsx").write_bytes(b"the last good report")
    edit(sample / "ktb.toml", old, new)
    code, out, err = ktb("report", sample)
    assert code == 1 and remedy in err and not out
    assert list(last.parent.iterdir()) == [last] and last.read_bytes() == b"the last good report"


@pytest.mark.parametrize(
    ("day", "remedy"), [("2026-02-14", "use 2026-02-13"), ("2026-02-12", "positions_20260212.csv")]
)
def test_a_date_with_no_close_is_refused(ktb, sample, day, remedy):
    code, _, err = ktb("report", sample, "--date", day)
    assert code == 1 and remedy in err


@pytest.mark.parametrize("locked", ["os.replace", "pathlib.Path.open"])
def test_an_output_that_is_open_in_excel_is_left_alone(ktb, sample, monkeypatch, locked):
    (sample / "out").mkdir()
    (last := sample / "out/report_20260211.xlsx").write_bytes(b"open in Excel")
    really_open = Path.open

    def refuse(path, mode="r", *args, **named):
        if mode == last or (path == last and mode == "r+b"):
            raise PermissionError(13, "Permission denied")
        return really_open(path, mode, *args, **named)

    monkeypatch.setattr(locked, refuse)
    code, _, err = ktb("report", sample)
    assert code == 1 and "close it in Excel and try again" in err
    assert list(last.parent.iterdir()) == [last] and last.read_bytes() == b"open in Excel"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
def test_the_settings_may_be_saved_by_notepad(ktb, sample, encoding):
    path = sample / "ktb.toml"
    path.write_bytes(path.read_text("utf-8").replace('"total"', '"합계"').replace("\n", "\r\n").encode(encoding))
    assert ktb("report", sample)[0] == 0


def test_init_writes_a_desk_that_runs_with_no_warning_and_overwrites_nothing(ktb, tmp_path):
    assert "--init" in ktb("report", tmp_path / "new")[2]
    assert ktb("report", tmp_path / "new", "--init")[0] == 0
    code, out, _ = ktb("report", tmp_path / "new", "--format", "csv", "--strict")
    assert code == 0 and out.startswith("group,value,dv01,var,pnl,mtd,ytd\n") and ",," not in out
    (tmp_path / "history.csv").write_text("mine")
    code, _, err = ktb("report", tmp_path, "--init")
    assert code == 1 and "overwrites nothing" in err
    assert sorted(each.name for each in tmp_path.iterdir()) == ["history.csv", "new"]
    assert (tmp_path / "history.csv").read_text() == "mine"


def test_the_workbook_is_values_alone_with_one_a4_page_first_and_text_stays_text(ktb, sample):
    for path in (sample / "in").glob("*_202602*.csv"):
        path.write_text(path.read_text("utf-8-sig").replace(",RV,", ",=1+1,"), "utf-8")
    assert ktb("report", sample)[0] == 0
    workbook = openpyxl.load_workbook(sample / "out/report_20260211.xlsx")
    page, cells = workbook.worksheets[0], [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"] and "=1+1" in [cell.value for cell in cells]
    assert (page.page_setup.paperSize, page.page_setup.orientation, len(page._charts)) == (9, "portrait", 2)
    assert page.sheet_properties.pageSetUpPr.fitToPage and page.page_setup.fitToHeight in (None, 1)


def test_in_korean_it_speaks_the_desks_terms_but_csv_headings_stay(ktb, sample, monkeypatch):
    monkeypatch.setenv("KTB_LANG", "ko")
    assert "한도 소진율" in ktb("report", sample)[1]
    assert ktb("report", sample, "--format", "csv")[1].startswith("group,value,")
    page = " ".join(str(cell) for row in sheet_rows(sample / "out/report_20260211.xlsx", "보고서") for cell in row)
    assert all(term in page for term in ("평가금액", "평가손익", "민평", "한도 소진율"))


def test_a_files_name_dates_its_own_marks_so_that_the_value_moves_as_the_pnl_does(ktb, tmp_path):
    (tmp_path / "ktb.toml").write_text('format = 1\npositions = "p_{date}.csv"\nmarket = "m.csv"\nstart = 2026-12-16\n')
    curve = "".join(f"2026-12-{day},{tenor},3.9\n" for day in (16, 17) for tenor in ("3Y", "5Y"))
    (tmp_path / "m.csv").write_text("date,instrument,yield\n" + curve)
    (tmp_path / "p_20261216.csv").write_text("instrument,face,yield\n25-8,1e10,3.9\n")

    def value_and_pnl(percent):
        (tmp_path / "p_20261217.csv").write_text(f"instrument,face,yield\n25-8,1e10,{percent}\n")
        total = ktb("report", tmp_path, "--date", "2026-12-17", "--format", "csv")[1].splitlines()[-1].split(",")
        return float(total[1]), float(total[4])

    (value, pnl), (lower, loss) = value_and_pnl(3.9), value_and_pnl(4.0)
    assert value - lower == pytest.approx(pnl - loss, abs=2)
    assert value - lower == pytest.approx(1e10 * 0.96 * 3.45 * 0.001, rel=0.05)  # price times duration times 10 bp


def test_trades_that_fail_alike_in_two_files_are_each_named_with_their_own(ktb, tmp_path):
    write_sample(tmp_path)
    for day in (7, 9):  # a Saturday, and the Monday that takes in its trades
        trade = [date(2026, 2, day), "Rates", "국고99-91", 1e9, "3%"]
        write_csv(
            tmp_path / f"in/trades_2026020{day}.csv", [["date", "fund", "instrument", "quantity", "yield"], trade]
        )
    said = ktb("report", tmp_path, "--date", "2026-02-09")[2]
    assert "trades_20260207.csv, line 2" in said and "trades_20260209.csv, line 2" in said
