"""Markets and histories under a layout: it reads the next day's file, and nothing in that file vanishes."""

import random
from datetime import date

import pytest

from addin import call
from addin.cells.errors import InheritedError
from addin.cells.grid import Grid
from addin.files.settings import FileOptions
from addin.tables.histories import read_curve_histories, read_rate_file
from addin.tables.layout.store import save_layout
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.market import read_market, read_markets
from addin.tables.propose.proposal import OpenQuestions
from addin.tables.rate_reader import HISTORY_READER, MARKET_READER
from addin.tables.source import RANGE_OPTIONS, page_of
from pricing import PricingError
from pricing.bonds import parse_bond
from tests.addin.tables.samples import warnings_in, workbook, write
from tests.addin.tables.test_histories import FORMS as WIDE
from tests.addin.tables.test_history_layouts import FORMS as VENDORS
from tests.addin.tables.test_markets import CURVES
from tests.support import market_file

DAY = date(2026, 12, 21)
DESK = """채권시장 마감 금리 (2026.12.18)
구분,종목,금리(%),전일대비(bp),가격
국고채,국고 1년,3.385,0.5,
국고채,국고 3년,3.905,1.8,
국고채,국고 5년,4.102,2.1,
국고채,국고 10년,4.331,2.5,
통안채,통안 91일,3.021,0.1,
통안채,통안 1년,3.415,0.4,
단기,CD 91일,3.210,0.0,
단기,콜금리,3.020,-0.3,
단기,RP 1일,3.050,1.0,
IRS,IRS 1년,3.520,0.5,
IRS,IRS 3년,3.872,1.5,
IRS,IRS 5년,3.995,1.8,
국고채,국고02500-3009(25-8),4.05,1.0,
선물,3년국채 F 202703,,,103.05
"""
STANDARD = """instrument,yield,price
1Y,3.385,
3Y,3.905,
10Y,4.331,
IRS 1Y,3.52,
IRS 3Y,3.872,
OIS 3M,3.05,
OIS 1Y,3.3,
CD,3.21,
KOFR,3.01,
25-8,4.05,
KTB3F2703,,103.05
"""
MATRIX = "구분,1년,3년,5년\n국고채,3.385,3.905,4.102\nIRS,3.52,3.872,3.995\n회사채 AA-,3.9,4.4,4.7\n"


def confirmed(reader, path):
    """The proposal, as it comes back from its TOML."""
    proposal = reader.proposal(path, FileOptions())
    assert proposal.questions == ()
    return parse_layout(to_toml(proposal.layout), "mine")


def figures(found):
    return found.labels, found.dates.tolist(), str(found.rates.tolist())


def market_range(rows):
    return read_market([page_of(Grid.of(rows), "market")], DAY, RANGE_OPTIONS)


@pytest.mark.parametrize("form", [*WIDE, *VENDORS])
def test_a_historys_proposal_reads_it_again_with_no_guess(tmp_path, form):
    path = write(tmp_path, (WIDE | VENDORS)[form])
    again = read_rate_file(path, FileOptions(layout=confirmed(HISTORY_READER, path)))
    assert (figures(again), warnings_in(again.findings)) == (figures(read_rate_file(path)), [])


@pytest.mark.parametrize("form", [form for form in CURVES if form not in ("a gap", "a broken swap curve beside")])
def test_a_markets_proposal_reads_it_again_with_no_guess(tmp_path, form):
    path, day = write(tmp_path, CURVES[form]), date(2026, 1, 9)
    again = read_market([path], day, FileOptions(layout=confirmed(MARKET_READER, path)))
    assert (again.market, warnings_in(again.findings)) == (read_market([path], day).market, [])


def test_a_saved_layout_reads_the_next_days_file_with_its_columns_in_any_order(tmp_path):
    save_layout("closes", confirmed(MARKET_READER, write(tmp_path, DESK)))
    title, *rows = DESK.replace("12.18", "12.21").replace("3.905", "3.935").splitlines()
    rows = [",".join(row.split(",")[column] for column in (0, 1, 4, 2, 3)) for row in rows]
    found = read_market([write(tmp_path, "\n".join(["오늘", title, *rows]), "next.csv")], DAY)
    assert (found.market.day, found.market.ktb[3], found.market.cd) == (DAY, 0.03935, 0.0321)
    assert (warnings_in(found.findings), "layout 'closes'" in found.notes[0]) == ([], True)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("단기,콜금리,3.020,-0.3,\n", "", "lacks these series of the layout: '콜금리'"),
        ("단기,콜금리", "국고채,국고 7년,4.2,0,\n단기,콜금리", "not in the layout, and are not read: '국고채 국고 7년"),
        (",가격\n", ",가격,비고\n", "'비고' is new, and is not read"),
        ("IRS,IRS 1년", "가나상사\nIRS,IRS 1년", "titles are not in the layout"),
    ],
)
def test_what_a_layout_does_not_know_is_a_warning(tmp_path, old, new, said):
    options = FileOptions(layout=confirmed(MARKET_READER, write(tmp_path, DESK)))
    [found] = warnings_in(read_market([write(tmp_path, DESK.replace(old, new))], DAY, options).findings)
    assert said in found.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("아침 자료\n만기,수익률\n3Y,3.9\n", "it lacks '금리'"),
        ("IRS\n만기,금리\n3Y,3.9\n", "'IRS' names another curve than the layout's KTB"),
        ("(단위: bp)\n만기,금리\n3Y,30\n", "states the unit bp, but the layout 'mine' has percent"),
        ("만기,금리\n3Y,0.039\n", "too small to be in percent"),
        ("25-8,4.05\n만기,금리\n3Y,3.9\n", "line 1: it names an instrument, but has no headings over it"),
    ],
)
def test_a_layout_never_hides_a_contradiction(tmp_path, content, cause):
    options = FileOptions(layout=confirmed(MARKET_READER, write(tmp_path, "아침 자료\n만기,금리\n3Y,3.9\n")))
    with pytest.raises(PricingError, match=cause):
        read_market([write(tmp_path, content)], DAY, options)


def test_blocks_that_change_places_keep_their_meanings(tmp_path):
    swaps, ktbs = "IRS\n만기,금리\n1Y,2.5\n3Y,2.7\n", "국고채\n만기,금리\n1Y,2.6\n3Y,3.0\n"
    options = FileOptions(layout=confirmed(MARKET_READER, write(tmp_path, swaps + ktbs)))
    market = read_market([write(tmp_path, ktbs + swaps)], DAY, options).market
    assert (market.ktb, market.irs) == ({1: 0.026, 3: 0.03}, {1: 0.025, 3: 0.027})


def test_a_percentages_cell_is_a_decimal_under_a_layout_of_percent(tmp_path):
    save_layout("mine", confirmed(MARKET_READER, write(tmp_path, "만기,금리\n국고 1년,3.4\n국고 3년,3.9\n")))
    found = market_range([["만기", "금리"], ["국고 1년", 0.034], ["국고 3년", 0.039]])
    assert (found.market.ktb, warnings_in(found.findings)) == ({1: 0.034, 3: 0.039}, [])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('labels = ["x"]', "key 'labels': 'x' is not among the headings"),
        ('[[series]]\nlabels = ["3Y"]\nname = "three"', "key 'series.name'"),
        ('[[series]]\nlabels = ["3Y"]\nname = "KTB 3Y"\nunit = "억"', "key 'series.unit'"),
    ],
)
def test_a_bad_key_is_named(keys, cause):
    with pytest.raises(PricingError, match=cause):
        parse_layout(f'format = 1\ntable = "history"\nheadings = ["date", "3Y"]\n{keys}', "mine.toml")


def damaged(cell, draw):
    at = draw.randrange(len(cell))
    start, end = cell[:at], cell[at + 1 :]
    if cell[0].isdigit() and "." in cell and "-" not in cell:
        return draw.choice(
            [f"{start}?{end}", f"{start}x{end}", cell.replace(".", ","), cell.replace(".", "") + "0", "오류"]
        )
    return draw.choice(
        [f"{start}?{cell[at]}{end}", f"{start}갸{cell[at]}{end}", *([f"{start}q{end}"] * cell[at].isalpha())]
    )


def quotes_in(found):
    market = found.market
    quotes = {held: str(quote) for held, quote in market.quotes.items()}
    sectors = {tuple(curve.items()) for curve in market.sectors.values()}  # one with a mistyped name is still there
    return market.ktb, market.irs, market.ois, market.msb, sectors, market.cd, market.call, market.other_rates, quotes


@pytest.mark.parametrize("is_confirmed", [False, True])
@pytest.mark.parametrize(
    ("content", "columns"), [(DESK, (0, 1, 2, 4)), (STANDARD, (0, 1, 2)), (MATRIX, (0, 1, 2, 3))], ids=range(3)
)
def test_a_damaged_quote_fails_or_warns_and_never_vanishes(tmp_path, content, columns, is_confirmed):
    path, draw = write(tmp_path, content), random.Random(1)
    options = FileOptions(layout=confirmed(MARKET_READER, path) if is_confirmed else None)
    whole, rows = quotes_in(read_market([path], DAY, options)), [line.split(",") for line in content.splitlines()]
    first = 1 + (content is DESK)
    cells = [(row, c) for row in range(first, len(rows)) for c in columns if rows[row][c] and "RP" not in rows[row][1]]
    for row, column in draw.choices(cells, k=60):
        changed = [list(each) for each in rows]
        changed[row][column] = damaged(rows[row][column], draw)
        try:
            found = read_market([write(tmp_path, "\n".join(map(",".join, changed)))], DAY, options)
        except PricingError:
            continue
        warnings = [each for each in warnings_in(found.findings) if "layout is guessed" not in each.message]
        assert warnings or quotes_in(found) == whole, changed[row]


def test_the_standard_headings_name_every_kind_of_series_with_no_warning(tmp_path):
    found = read_market([write(tmp_path, STANDARD + "CD 1M,3.1,\nOIS 1W,3.0,\n회사채 AA- 3Y,4.4,\n")], DAY)
    market = found.market
    assert (market.ois, market.other_rates) == (
        {7 / 365: 0.03, 0.25: 0.0305, 1: 0.033},
        {"KOFR": 0.0301, "CD 1M": 0.031},
    )
    assert (market.cd, warnings_in(found.findings)) == (0.0321, [])


@pytest.mark.parametrize(
    "name",
    [
        "market_krx_api.json",
        "market_krx_futures.json",
        "market_krx_general.json",
        "history_kofia.xls",
        "history_ecos_wide.csv",
    ],
)
def test_the_public_sources_have_shipped_layouts(name):
    [table] = read_markets([market_file(f"files/{name}")]).sources
    assert (warnings_in(table.findings), "read by the layout" in table.findings[0].message) == ([], True)


@pytest.mark.parametrize("form", ["ECOS, long", "ECOS, down"])
def test_ecos_has_shipped_layouts(tmp_path, form):
    assert warnings_in(read_rate_file(write(tmp_path, VENDORS[form])).findings) == []


def test_a_history_gives_each_curve_and_a_fault_in_one_leaves_out_only_that(tmp_path):
    content = "date,3Y,CD,IRS 3Y,OIS 1Y,MSB 1Y,회사채 AA- 3Y\n"
    content += "2026-01-08,3,2.7,2.9,2.6,2.5,3.5\n2026-01-09,3.1,2.8,3,2.7,2.6,3.6\n"
    curves, findings = read_curve_histories(write(tmp_path, content), FileOptions())
    assert (curves["IRS"].tenors.tolist(), curves["IRS"].rates.tolist()) == ([0.25, 3], [[0.027, 0.029], [0.028, 0.03]])
    assert [curves[name].rates[1, 0] for name in ("KTB", "OIS", "MSB", "회사채AA-")] == [0.031, 0.027, 0.026, 0.036]
    assert warnings_in(findings) == []
    curves, findings = read_curve_histories(write(tmp_path, content.replace("2.9", "2?9")), FileOptions())
    assert ("IRS" in curves, "IRS is left out" in warnings_in(findings)[0].message) == (False, True)


def test_the_limit_on_series_counts_only_those_that_are_read(tmp_path):
    path = write(tmp_path, "date,3Y," + ",".join(f"s{n}" for n in range(300)) + "\n2026-01-09" + ",3" * 301)
    assert (
        read_rate_file(path, ktb_only=True).labels == read_rate_file(path, FileOptions(series=["3Y"])).labels == ["3Y"]
    )
    with pytest.raises(PricingError, match="limit of 200 series"):
        read_rate_file(path)


def test_an_excel_error_in_a_range_is_inherited_by_what_depends_on_it():
    rows = [["instrument", "yield"], ["3Y", 0.039], ["25-8", "#DIV/0!"], ["IRS 1Y", "#REF!"], ["IRS 3Y", 0.038]]
    market = market_range(rows).market
    assert (market.quotes[parse_bond("25-8")].name, market.faults["IRS"].name) == ("#DIV/0!", "#REF!")
    with pytest.raises(InheritedError, match="#N/A"):
        market_range([*rows, ["5Y", "#N/A"]])
    history = [["date", "3Y"], [46030.0, 0.03], [46031.0, "#VALUE!"]]
    with pytest.raises(InheritedError, match="#VALUE!"):
        read_rate_file(page_of(Grid.of(history), "history"), RANGE_OPTIONS)


def test_only_the_rows_that_need_a_curve_inherit_its_error():
    market = [
        ["instrument", "yield"],
        ["3Y", 0.039],
        ["5Y", 0.04],
        ["CD", 0.03],
        ["IRS 5Y", "#REF!"],
        ["가나 3Y", "#NUM!"],
    ]
    held = [["25-8", 1e9, None], ["IRS 2026-12-22 to 2029-12-22 at 3.5%", 1e9, None], ["25-4", 1e9, "가나"]]
    header, *rows = call("BOOK_VALUE", [["instrument", "quantity", "sector"], *held], DAY, market)
    bond, swap, credit = (row[header.index("value")] for row in rows[:3])
    assert (bond > 0, swap[:5], credit[:5]) == (True, "#REF!", "#NUM!")


def test_blank_columns_past_a_ranges_table_go_unmentioned():
    rows = [["date", "3Y", "10Y"], [46030.0, 0.0303, 0.0343], [46031.0, 0.0304, 0.0344]]
    exact = page_of(Grid.of(rows), "history")
    wide = exact._replace(rows=[[*row, None, None] for row in exact.rows])
    assert read_rate_file(wide, RANGE_OPTIONS).findings == read_rate_file(exact, RANGE_OPTIONS).findings


def test_a_formula_sees_a_changed_market_and_a_newly_saved_layout(tmp_path):
    def ytm(rate):
        market = [["만기", "금리"], ["5Y", rate], ["가나 5Y", 4.5]]
        header, row = call("BOOK_VALUE", [["instrument", "quantity"], ["25-8", 1e9]], DAY, market)
        return row[header.index("yield")]

    assert (ytm(3.9), ytm(3.8), ytm(3.9)) == pytest.approx((0.039, 0.038, 0.039), abs=1e-4)
    layout = to_toml(confirmed(MARKET_READER, write(tmp_path, "만기,금리\n5Y,3.9\n가나 5Y,4.5\n")))
    save_layout("mine", layout.replace('"KTB 5Y"', '"ignore"').replace('name = "가나 5Y"', 'name = "KTB 5Y"'))
    assert ytm(3.9) == pytest.approx(0.045, abs=1e-4)


def test_all_questions_come_at_once_and_are_answered_in_any_order(tmp_path):
    path = write(tmp_path, "일자,국고 3년,3Y,10Y(%)\n01/02/2026,0.031,0.032,0.034\n01/03/2026,0.031,0.033,0.035\n")
    with pytest.raises(OpenQuestions) as stop:
        read_rate_file(path)
    assert len(stop.value.questions) == 3
    for step in (1, -1):
        proposal = HISTORY_READER.proposal(path, FileOptions())
        layout = proposal.layout
        for question in proposal.questions[::step]:
            layout = next(each for each in question.choices if each.label in ("mdy", "3Y", "decimal")).change(layout)
        found = read_rate_file(path, FileOptions(layout=parse_layout(to_toml(layout), "mine")))
        assert (str(found.dates[1]), found.rates.tolist()) == ("2026-01-03", [[0.032, 0.034], [0.033, 0.035]])


def test_sheets_with_the_same_curve_are_a_question(tmp_path):
    sheets = workbook(A=[["만기", "금리"], ["3Y", 3.1]], B=[["만기", "금리"], ["3Y", 3.2]])
    path = write(tmp_path, sheets, "rates.xlsx")
    proposal = MARKET_READER.proposal(path, FileOptions())
    [question] = proposal.questions
    layout = question.choices[1].change(proposal.layout)
    assert read_market([path], DAY, FileOptions(layout=layout)).market.ktb == {3: 0.032}


def test_a_series_flag_may_be_meant_for_one_of_several_files(tmp_path):
    paths = [write(tmp_path, "date,x,y\n2026-12-18,3.1,3.2\n", "a.csv")]
    paths.append(write(tmp_path, "instrument,yield\nIRS 1Y,3.5\n", "b.csv"))
    market = read_market(paths, DAY, FileOptions(series=["3Y=y"])).market
    assert (market.ktb, market.irs) == ({3: 0.032}, {1: 0.035})


def fault(name):
    return market_file(f"files/faults/{name}")


def test_a_plain_title_is_read_with_the_one_warning():
    found = read_market([fault("market_plain_title.csv")], date(2024, 1, 5))
    assert (found.market.ktb, len(warnings_in(found.findings))) == ({3: 0.0322, 5: 0.0325, 10: 0.0329}, 1)


@pytest.mark.parametrize(("name", "line"), [("market_bad_rate.csv", 20), ("market_bad_label.csv", 6)])
def test_a_tenor_that_drops_out_has_its_row_named(name, line):
    assert f"line {line}" in warnings_in(read_market([fault(name)], DAY).findings)[1].message


def test_a_price_under_an_unknown_heading_is_asked_and_a_maturity_is_no_date():
    path = fault("market_maturity_as_date.csv")
    with pytest.raises(OpenQuestions, match="--column price=Px"):
        read_market([path], DAY)
    by_hand = (
        'format = 1\ntable = "market"\nheadings = ["Nm", "Px", "RedDate"]\n[columns]\ninstrument = "Nm"\nprice = "Px"'
    )
    for options in (FileOptions(column=["price=B"]), FileOptions(layout=parse_layout(by_hand, "mine"))):
        assert read_market([path], DAY, options).market.quotes[parse_bond("23-6")].price == 10070


@pytest.mark.parametrize(
    ("name", "first_row"),
    [
        ("history_curve_twice.csv", {"3M": 0.026, "3Y": 0.031}),
        ("history_agencies.csv", {"18M": 0.0303, "3Y": 0.0306, "10Y": 0.032}),
        ("history_duration.csv", {"수익률": 0.03105}),
        ("history_flag_loop.csv", {"10Y": 0.033}),
    ],
)
def test_histories_that_stopped_or_were_misread(name, first_row):
    found = read_rate_file(fault(name))
    assert dict(zip(found.labels, found.rates[0].tolist(), strict=True)) == first_row


def test_a_spread_with_no_unit_gets_a_warning_and_a_layout_gives_its_unit():
    path = fault("history_in_bp.csv")
    assert sum("is not a known rate" in each.message for each in read_rate_file(path).findings) == 2
    layout = parse_layout(to_toml(confirmed(HISTORY_READER, path)).replace('"percent"', '"bp"'), "mine")
    assert read_rate_file(path, FileOptions(layout=layout)).rates[0].tolist() == [0.00215, -0.0008, -0.0004]
    assert "is not a known rate" in str(read_rate_file(fault("history_dashboard.csv")).findings)


def test_a_history_that_repeats_only_some_columns_is_a_question():
    with pytest.raises(OpenQuestions, match="3Y is quoted twice"):
        read_rate_file(market_file("files/cases/history_tenor_labels.csv"))


def test_a_line_of_settings_dates_a_list_and_a_dated_footer_is_no_row(tmp_path):
    market = read_market([write(tmp_path, "조회일,2026-12-18,건수,2\n종목명,수익률\n25-8,4.05\n3Y,3.9\n")], DAY).market
    assert (market.day, market.ktb) == (date(2026, 12, 18), {3: 0.039})
    found = read_rate_file(write(tmp_path, "3Y,일자\n3.03,2026-01-08\n출처: 협회\n작성일,2026-01-10\n"))
    assert found.dates.tolist() == [date(2026, 1, 8)]


def test_tenors_that_are_declared_the_ktbs_are_still_asked_for_a_doubtful_unit(tmp_path):
    path = tmp_path / "history.csv"
    path.write_text("CRS 아침 회람\n\n일자,3Y,5Y\n2026-01-05,0.15,0.17\n2026-01-06,0.16,0.18\n", encoding="utf-8")
    with pytest.raises(PricingError, match="Which unit is it in"):
        read_rate_file(path, FileOptions(series=["KTB"]), ktb_only=True)
    assert read_rate_file(path, FileOptions(series=["KTB"], rates="percent"), ktb_only=True).rates[0, 0] == 0.0015
