"""Markets and histories that can be read in two ways: each gives the right figures, or stops with its cause."""

from dataclasses import replace
from datetime import date

import pytest

from addin.files.settings import FileOptions
from addin.tables.histories import read_ktb_history, read_rate_file
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.market import read_market
from addin.tables.propose.proposal import OpenQuestions
from addin.tables.rate_reader import MARKET_READER
from pricing import PricingError
from pricing.bonds import parse_bond
from pricing.futures import parse_contract
from tests.addin.tables.samples import warnings_in, write

BODY = "2026-01-07,2.91,3.35\n2026-01-08,2.9,3.34\n2026-01-09,2.94,3.39\n"
BARE = "일자,3년,10년\n" + BODY
RATES = [[2.91, 3.35], [2.9, 3.34], [2.94, 3.39]]
DAY = date(2026, 1, 9)


@pytest.fixture
def history(tmp_path):
    def run(content, **options):
        found = read_ktb_history(write(tmp_path, content), FileOptions(**options))[0]
        assert (found.tenors.tolist(), found.dates.tolist()[-1]) == ([3, 10], DAY)
        return (found.rates * 100).round(9).tolist()

    return run


@pytest.fixture
def market(tmp_path):
    def run(content, settle=DAY, today=None, **options):
        return read_market([write(tmp_path, content)], settle, FileOptions(**options), today=today).market

    return run


def each_line(form):
    cells = (line.split(",") for line in BODY.split())
    return "".join(form.format(*row, n=n, d=7 + n, ms=(20460 + n) * 86_400_000) + "\n" for n, row in enumerate(cells))


UNKNOWN_WORDS = {
    **{
        title: f"{title}\n\n{BARE}"
        for title in ("가나전자", "Yields for Acme", "베트남 국채", "정기예금 금리", "中国国债")
    },
    **{
        title: f"{title}\n\n{BARE}"
        for title in ("국고채 낙찰금리", "국고채 시나리오", "KTB desk: Acme", "아침 회람 자료")
    },
    **{
        title: f"{title}\n\n{BARE}"
        for title in ("가나 회의 자료", "운용회의 자료: 가나", "가나증권 민평 데일리", "금호")
    },
    **{title: f"{title}\n\n{BARE}" for title in ("목표 수익률", "누적 수익률", "대출용 금리", "Acme morning briefing")},
    "다라전자": "다라전자,3년,10년\n" + BODY,
    "ACME": "ACME,3년,10년\n" + BODY,
    "주: 가나 민평 기준": BARE + "\n주: 가나 민평 기준\n",
    "가나": "일자,3년,10년,대상\n" + each_line("{0},{1},{2},가나"),
    "마바전자": "일자,3년,10년,비고\n" + each_line("{0},{1},{2},마바전자"),
    "Acme": "date,tenor,rate,desc\n" + each_line("{0},3Y,{1},Acme\n{0},10Y,{2},Acme"),
}


@pytest.mark.parametrize("words", UNKNOWN_WORDS, ids=range(len(UNKNOWN_WORDS)))
def test_bare_tenors_beside_unknown_words_get_one_warning_and_a_layout_says_whose_they_are(tmp_path, words):
    path = write(tmp_path, UNKNOWN_WORDS[words])
    for findings in (read_ktb_history(path)[1], read_market([path], DAY).findings):
        [guess] = warnings_in(findings)
        assert (f"also says '{words}'" in guess.message, guess.in_note) == (True, True)
    text = to_toml(MARKET_READER.proposal(path, FileOptions()).layout)
    confirmed = read_market([path], DAY, FileOptions(layout=parse_layout(text, "mine")))
    assert (confirmed.market.ktb, warnings_in(confirmed.findings)) == ({3: 0.0294, 10: 0.0339}, [])
    anothers = replace(parse_layout(text.replace('name = "KTB ', 'name = "acme '), "mine"), dismiss=(words,))
    market = read_market([path], DAY, FileOptions(layout=anothers)).market
    assert (market.ktb, market.sectors["ACME"]) == ({}, {3: 0.0294, 10: 0.0339})


@pytest.mark.parametrize(
    "content",
    [BARE + "\n주) 원화 IRS 금리\n", *(f"{title} 아침 회람\n{BARE}" for title in ("스왑", "CRS", "회사채"))],
    ids=range(4),
)
def test_bare_tenors_beside_the_name_of_another_curve_are_a_question(history, market, content):
    for read in (history, market):
        with pytest.raises(OpenQuestions, match=r"names another curve.*--series KTB"):
            read(content)
    assert history(content, series=["KTB"]) == RATES


READ = {
    "a report's name": "가나증권 채권운용팀 금리 일보 (단위: %)\n\n" + BARE,
    "an author": "Daily yield report\n작성자: 가나다\n\n" + BARE,
    "KTB among strange words": "가나다 국고채 금리\n\n" + BARE,
    "a broker's bulletin": "가나증권 채권전략 Weekly\n\n" + BARE,
    "an occasion": "가나다위원회 보고용 (수정본)\n\n" + BARE,
    "a suffix": "[붙임2] 1월 둘째 주 금리 현황판\n\n" + BARE,
    "a firm that is named for futures": "가나선물 리서치센터\n\n" + BARE + "\n자료: 가나선물\n",
    "a disclaimer": BARE + "\nPast yields are no guide to the future\n",
    "a clerk's columns": "일자,입력자,3년,10년,상태\n" + each_line("{0},가나다,{1},{2},완료"),
    "a month with its day": "year,month,3Y,10Y\n" + each_line("2026,01월 0{d}일,{1},{2}"),
    "a row of a year ago": "일자,3년,10년\n2025-01-06,,\n" + BODY,
    "a forward": "date,3Y,10Y,1Y1Y\n" + each_line("{0},{1},{2},3.1"),
    "centred headings": ",,한전채,국고채,\n일자,3년,10년,3년,10년\n" + each_line("{0},3.2,3.6,{1},{2}"),
    "a time stamp": "id,base_dt,tenor,rate,proc_ts\n"
    + each_line("1{n},{0},3Y,{1},2026-01-1{n} 06:00:00\n2{n},{0},10Y,{2},2026-01-1{n} 06:00:00"),
    "year, month and day": "년,월,일,3Y,10Y\n" + each_line("2026,1,{d},{1},{2}"),
    "milliseconds": "date,3Y,10Y\n" + each_line("{ms},{1},{2}"),
    "a row of zeros": BARE + "2026-01-01,0,0\n",
    "months by a field's name": "BASE_YMD,MTRT_MM,YLD_RT\n" + each_line("{0},36,{1}\n{0},120,{2}"),
    "pandas' index and an empty field": ",항목명1,항목명2,단위,시점,값\n"
    + each_line("{n},국고채(3년),,연%,{0},{1}")
    + each_line("1{n},국고채(10년),,연%,{0},{2}"),
}


@pytest.mark.parametrize("content", READ.values(), ids=READ)
def test_what_is_plain_is_read(history, content):
    assert history(content) == RATES


@pytest.mark.parametrize("slip", ["29", "0.29"])
def test_a_misplaced_point_stops(history, slip):
    with pytest.raises(PricingError, match=r"line 3, column B.*far from its neighbours"):
        history(BARE.replace("2.9,", f"{slip},"))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("row", "year"), [(0, 2006), (0, 2062), (2, 2025), (2, 2052), (4, 2025), (4, 2062)])
def test_a_mistyped_year_stops(history, row, year, step):
    rows = [f"{year if n == row else 2026}-01-0{5 + n},2.9{n},3.3{n}\n" for n in range(5)]
    with pytest.raises(PricingError, match=f"{year}-01-0{5 + row} is in another year"):
        history("일자,3년,10년\n" + "".join(rows[::step]))


@pytest.mark.parametrize("content", ["국고채 현물이자율\n" + BARE, "Zero rates\n" + BARE])
def test_zero_rates_are_no_history_of_par_yields(tmp_path, history, content):
    for options in ({"has_flags": False}, {"prefix": "--history-"}):
        with pytest.raises(PricingError, match="these are zero rates"):
            history(content, **options)
    assert history(content, prefix="--history-", series=["KTB"]) == history(content) == RATES
    assert any("--quote zero" in note.message for note in read_rate_file(write(tmp_path, content)).findings)


@pytest.mark.parametrize("field", ["ytm", "CLSPRC_YD", "clprBnfRt"])
def test_a_list_of_bonds_is_a_history_of_them_and_a_coupons_cycle_is_no_tenor(tmp_path, field):
    rows = each_line("{0},국고02250-2806(25-4),6개월,9874.5,{1}")
    found = read_rate_file(write(tmp_path, f"date,bond_name,interest_payment_cycle,close_price,{field}\n{rows}"))
    assert found.tenors == [None]
    assert (found.rates * 100).round(9).tolist() == [row[:1] for row in RATES]


def test_series_that_are_not_chosen_still_show_the_unit(tmp_path):
    path = write(tmp_path, "date,base_rate,credit_spread\n2026-01-08,2.5,0.31\n2026-01-09,2.5,0.32\n")
    found = read_rate_file(path, FileOptions(series=["credit_spread"]))
    assert found.rates[:, 0].tolist() == pytest.approx([0.0031, 0.0032])


def test_the_warning_names_a_title_over_a_block_of_its_own(market):
    for other in ("IRS\n만기,금리\n3Y,2.8\n", "종목명,수익률\n25-4,2.87\n"):
        [guess] = warnings_in(market(f"가나전자\n만기,금리\n3Y,3.2\n5Y,3.4\n\n{other}").findings)
        assert "taken as the KTB's, though the table also says '가나전자'" in guess.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Zero curve\ntenor,rate\n3Y,2.9\n", "may not be the market's KTB yields"),
        ("Clean prices\nbond,price\n25-4,9855.71\n", "prices are clean"),
    ],
)
def test_a_title_that_says_the_quotes_are_something_else_stops(market, content, cause):
    with pytest.raises(PricingError, match=cause):
        market(content)


@pytest.mark.parametrize("title", ["대차수수료율", "RP 금리", "국고채 낙찰금리", "Haircuts"])
def test_a_title_over_a_column_headed_only_rate_is_a_warning_and_a_layout_says_what_it_holds(market, title):
    content = f"{title}\n종목명,금리,단가\n25-4,0.45,\n25-8,0.5,9782\n"
    [guess] = warnings_in(market(content.replace("9782", "")).findings)
    assert f"'금리' is taken as the bonds' yields, though the table also says '{title}'" in guess.message
    assert guess.in_note
    keys = 'headings = ["종목명", "금리", "단가"]\n[columns]\ninstrument = "종목명"\nprice = "단가"'
    found = market(content, layout=parse_layout(f'format = 1\ntable = "market"\n{keys}', "mine"))
    assert {str(bond): quote.price for bond, quote in found.quotes.items()} == {"국고02500-3009(25-8)": 9782}
    assert warnings_in(found.findings) == []


MIXED = "종목,현재가\n국고 3년,2.94\nIRS 3년,2.8\nCD 91일,2.7\nKTB3F2603,105.2\n"
MIXED_LAYOUT = """format = 1
table = "market"
headings = ["종목", "현재가"]
{figures}
[columns]
instrument = "종목"
close = "현재가"
{yields}
"""


def mixed_layout(figures="", yields=""):
    return parse_layout(MIXED_LAYOUT.format(figures=figures, yields=yields), "mine")


@pytest.mark.parametrize("heading", ["현재가", "종가", "PX_LAST"])
def test_tenors_and_futures_may_share_a_column(market, heading):
    found = market(MIXED.replace("현재가", heading))
    assert (found.ktb, found.irs, found.cd) == ({3: 0.0294}, {3: 0.028}, 0.027)
    assert [quote.price for quote in found.quotes.values()] == [105.2]


def test_a_tenor_in_a_column_of_futures_prices_is_a_warning_until_the_layout_lists_that_column(market):
    [unread] = warnings_in(market(MIXED, layout=mixed_layout()).findings)
    assert ("line 2, 3, 4 is not read" in unread.message, unread.in_note) == (True, True)
    found = market(MIXED, layout=mixed_layout(figures='figures = ["현재가"]'))
    assert (found.ktb, warnings_in(found.findings)) == ({3: 0.0294}, [])


def test_a_bond_in_a_column_of_futures_prices_is_a_warning_until_the_layout_says_that_it_holds_yields(market):
    content = MIXED + "25-4,2.871\n"
    assert any("line 6 is not read" in each.message for each in warnings_in(market(content).findings))
    found = market(content, layout=mixed_layout(yields='yield = { column = "현재가", unit = "percent" }'))
    assert (found.ktb, found.quotes[parse_bond("25-4")].ytm) == ({3: 0.0294}, 0.02871)
    assert (found.quotes[parse_contract("3Y 2603")].price, warnings_in(found.findings)) == (105.2, [])


@pytest.mark.parametrize("figure", [0, 28.71])
def test_an_impossible_yield_fails_its_bond(market, figure):
    quotes = market(f"종목명,수익률\n25-4,{figure}\n25-8,3.172\n25-5,3.384\n").quotes
    assert "cannot be the yield" in str(quotes[parse_bond("25-4")])
    assert quotes[parse_bond("25-8")].ytm == pytest.approx(0.03172)


def test_a_price_that_says_it_is_dirty_wins(market):
    quotes = market("종목,가격,경과이자,결제단가\n25-4,9855.71,18.54,9874.25\n").quotes
    assert quotes[parse_bond("25-4")].price == 9874.25


EVE, COUPON = date(2025, 12, 9), date(2025, 12, 10)


def price(coupon, periods, ytm, settle):
    """Of a bond with so many half-years left after the coupon."""
    growth = 1 + ytm / 200
    after = sum(coupon * 50 / growth**n for n in range(1, periods + 1)) + 10_000 / growth**periods
    return round(after if settle == COUPON else (after + coupon * 50) / (1 + ytm / 200 / 183), 2)


@pytest.mark.parametrize("settles", [EVE, COUPON])
@pytest.mark.parametrize(
    "others",
    [
        "2025-12-09,2Y,2.8,\n2025-12-09,3Y,2.95,\n",
        "2025-12-08,25-4,2.85,\n",
        "2025-12-09,23-6,2.93,\n",
    ],
)
def test_other_quotes_show_when_a_price_on_a_coupons_eve_settles(market, others, settles):
    rows = f"2025-12-09,25-4,,{price(2.25, 5, 2.871, settles)}\n2025-12-09,24-13,,{price(3, 18, 3.36, settles)}\n"
    quotes = market(f"date,instrument,yield,price\n{rows}{others}", COUPON, EVE).quotes
    assert [quotes[parse_bond(name)].settle or COUPON for name in ("25-4", "24-13")] == [settles] * 2


@pytest.mark.parametrize("today", [EVE, None])
@pytest.mark.parametrize("settles", [EVE, COUPON])
def test_with_nothing_to_show_it_the_bond_fails(market, settles, today):
    quotes = market(f"date,bond,price\n2025-12-09,25-4,{price(2.25, 5, 2.871, settles)}\n", COUPON, today).quotes
    assert "2.871%" in str(quotes[parse_bond("25-4")])
    assert "headed settle" in str(quotes[parse_bond("25-4")])
