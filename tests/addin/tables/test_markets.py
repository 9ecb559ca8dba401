import json
from datetime import date

import pytest

from addin.cells.grid import Grid
from addin.files.settings import FileOptions
from addin.tables.market import read_market, read_markets
from addin.tables.source import RANGE_OPTIONS, page_of
from pricing import PricingError
from pricing.bonds import Bond, parse_bond
from pricing.book import sector_key
from pricing.futures import parse_contract
from tests.addin.tables.samples import workbook, write
from tests.support import market_file

SETTLE = date(2026, 1, 9)
THREE, FIVE = "국고02250-2806(25-4)", "국고02500-3009(25-8)"
CURVE = {1: 0.026, 3: 0.03}
BOOK = f"종목명,액면(억원)\n{THREE},100\n{FIVE},100\n"


@pytest.fixture
def read(tmp_path):
    def run(*contents, settle=SETTLE, today=None, same_day=False, **options):
        paths = [write(tmp_path, content, f"file{index}.csv") for index, content in enumerate(contents)]
        return read_market(paths, settle, FileOptions(**options), today=today, same_day=same_day)

    return run


def from_range(rows, **when):
    return read_market([page_of(Grid.of(rows), "market")], SETTLE, RANGE_OPTIONS, **when)


def marks(read):
    """Each instrument's yield, price or error."""
    return {
        str(held): str(quote) if isinstance(quote, PricingError) else quote.price if quote.price > 0 else quote.ytm
        for held, quote in read.market.quotes.items()
    }


CURVES = {
    "bare numbers for names": "name,yield\n1,2.6\n3,3.0\n",
    "numbers across": "만기,1,3\n금리,2.6,3.0\n",
    "months": "tenor_months,rate\n12,2.6\n36,3.0\n",
    "a column for each issuer": "만기,IRS,국고채,CRS,스프레드(bp)\n1Y,2.5,2.6,2.1,-10\n3Y,2.7,3.0,2.2,-30\n",
    "side by side": "IRS,,,국고채,\n만기,금리,,만기,금리\n1Y,2.5,,1Y,2.6\n3Y,2.7,,3Y,3.0\n10Y,2.9,,,\n",
    "stacked": "IRS\n만기,금리\n1Y,2.5\n5Y,2.7\n\n국고채\n만기,금리\n1Y,2.6\n3Y,3.0\n",
    "sections": "만기,금리\n국고채\n1Y,2.6\n3Y,3.0\nCRS\n5Y,2.2\n가나상사\n7Y,4.0\n",
    "issuers in the corner": "KTB3,현재가\nKTB3,105.3\n\n국고채,금리,대비\n1년,2.6,0.01\n3년,3.0,0.02\n\n"
    "미국채,금리,대비\n2년,3.5,0\n",
    "another country's 국채": "미국\n구분,금리\n국채 2년,3.5\n\n한국\n구분,금리\n국고채 1년,2.6\n국고채 3년,3.0\n",
    "yesterday and today": "구분,2026-01-07,2026-01-08,전일대비\n국고 1년,2.5,2.6,0.1\n국고 3년,2.9,3.0,0.1\n",
    "dates in headings": "구분,금리(2026-01-08),금리(2026-01-12)\n국고 1년,2.6,9\n국고 3년,3.0,9\n",
    "KOFIA's day": "최종호가수익률\n조회일 : 2026-01-08\n"
    "종류명,잔존기간,최종호가수익률,,전일대비,전일,연중최고\n,,오전,오후,,,\n"
    "국고채권(1년),10월 ~ 1년,2.59,2.6,0.01,2.59,2.7\n국고채권(3년),2년6월 ~ 3년,2.99,3.0,0.01,2.99,3.1\n"
    "국민주택1종(5년),4년6월~5년1월,3.3,3.31,0,3.31,3.4\n",
    "a matrix by date": "기준일,종류,등급,1년,3년\n2026-01-08,국고채,-,2.6,3.0\n2026-01-08,회사채,AA-,3.1,3.5\n"
    "2026-01-12,국고채,-,9,9\n",
    "an average beside the agencies": "종류,고시기관,1년,3년\n국고채,KIS자산평가,2.61,3.01\n"
    "국고채,평가사 평균,2.6,3.0\n",
    "bonds over a matrix": f"종목명,수익률\n{THREE},3.1\n\n구분,1년,3년\n국고채,2.6,3.0\n은행채 AAA,2.8,3.2\n",
    "maturities beside tenors": "tenor,maturity,yield,df\n1Y,2027-01-09,2.6,0.97\n3Y,2029-01-09,3.0,0.91\n",
    "yields headed as prices": "name,PX_LAST\nKTB 12-month,2.6\nKTB 3-year,3.0\n",
    "a gap": "tenor,yield\n3M,-\n1Y,2.6\n2Y,\n3Y,3.0\n",
    "a broken swap curve beside": "name,yield\n1Y,2.6\n3Y,3.0\nIRS 1Y,2.5\nIRS 3Y,high\n",
}


@pytest.mark.parametrize("form", CURVES)
def test_each_form_gives_the_ktb_curve_and_nothing_else_as_it(read, form):
    found = read(CURVES[form])
    assert found.market.ktb == CURVE
    assert found.notes[-1].startswith(("Reconciled", "file0.csv could not be cross-checked"))


def test_one_range_gives_every_kind_of_quote():
    rates = {"3Y": 0.03, "IRS 1Y": 0.026, "IRS 3Y": 0.027, "CD": 0.0271, "call": 0.025, "MSB 1Y": 0.0261}
    rates |= {"회사채 AA- 3Y": 0.035, "회사채 AA- 1Y": 0.031, "Acme Co. 2Y": 0.04}
    quotes = [["25-4", 0.0301, None], ["25-8", None, 9782], ["3Y 2603", None, 105.3], ["10Y 2603", None, 11.3]]
    found = from_range([["instrument", "yield", "price"], *quotes, *([*each, None] for each in rates.items())])
    market, prices = found.market, marks(found)
    assert "line 5" in prices.pop("KTB10F2603")
    assert prices == {THREE: 0.0301, FIVE: 9782, "KTB3F2603": 105.3}
    assert (market.ktb, market.irs, market.msb) == ({3: 0.03}, {1: 0.026, 3: 0.027}, {1: 0.0261})
    assert (market.cd, market.call, market.day) == (0.0271, 0.025, None)
    assert market.sectors[sector_key("회사채 aa-")] == {1: 0.031, 3: 0.035}
    assert market.sectors[sector_key("Acme Co.")] == {2: 0.04}


@pytest.mark.parametrize(
    "rows",
    [
        [["tenor", "yield"], ["3Y", 0.03], ["3Y", 0.04]],
        [["bond", "수익률", "민평"], ["25-4", 0.03, 0.031]],
        [["date", "3Y"], ["01/02/2026", 0.03]],
        [["date", "3Y"], ["2026-02-02", 0.03]],
        [["date", "CRS 3Y"], ["2026-01-02", 0.03]],
        [["date", "3Y"], ["2026-01-02", 0.03], [None, 0.031]],
        [["date", "3Y"], ["2026-01-02", 0.25]],
        [["bond", "rate"], ["25-4", 0.0225]],
    ],
    ids=range(8),
)
def test_a_ranges_cure_is_never_a_flag(rows):
    with pytest.raises(PricingError) as refusal:
        from_range(rows)
    assert "--" not in str(refusal.value)


def test_the_agencies_matrix(read):
    market = read(
        "종류,종류명,신용등급,고시기관,3월,1년6월,3년,10년\n"
        '국채,국고채권,"양곡,외평,재정",평가사 평균,2.50,2.70,3.00,3.40\n'
        ",제1종국민주택채권,기타국채,평가사 평균,2.55,2.75,3.10,-\n"
        "통안증권,-,-,평가사 평균,2.51,2.72,3.02,-\n"
        "금융채 I(은행채),무보증,AAA(산금채),평가사 평균,2.6,2.8,3.11,3.6\n"
        ",,AAA,평가사 평균,2.6,2.8,3.2,3.7\n"
        "회사채 I(공모사채),무보증,AA-,평가사 평균,3.00,3.20,3.50,4.60\n"
        ",,AA0,평가사 평균,2.9,3.1,3.4,4.2\n"
        "회사채 II(사모사채),무보증,AA-,평가사 평균,3.3,3.5,3.9,5.0\n"
    ).market
    assert market.ktb == {0.25: 0.025, 1.5: 0.027, 3: 0.03, 10: 0.034}
    assert market.msb == {0.25: 0.0251, 1.5: 0.0272, 3: 0.0302}
    expected = {
        "회사채 AA-": 0.035,
        "회사채 AA": 0.034,
        "은행채 AAA": 0.032,
        "산금채 AAA": 0.0311,
        "사모사채 AA-": 0.039,
    }
    assert {name: market.sectors[sector_key(name)][3] for name in expected} == expected


SWAPS = (
    ",1Y,,3Y\nAve(20D),2.60,Ave(20D),2.65\n,,,\nIRS 1Y,,IRS 3Y,\n일자,MID,일자,MID\n"
    "2026-01-09,2.61,2026-01-09,2.66\n2026-01-08,2.60,2026-01-08,2.65\n"
)


@pytest.mark.parametrize(
    "content", [SWAPS, "KRW IRS\ntenor,rate\n1Y,2.61\n3Y,2.66\n", "IRS,금리\n1Y,2.61\n3Y,2.66\n"], ids=range(3)
)
def test_swap_rates_are_never_the_ktb_curve(read, content):
    market = read(content).market
    assert (market.ktb, market.irs) == ({}, {1: 0.0261, 3: 0.0266})


def test_a_file_or_sheet_may_name_the_issuer(tmp_path):
    market = read_market([write(tmp_path, "tenor,rate\n1Y,2.61\n", "krw_irs_0109.csv")], SETTLE).market
    assert (market.ktb, market.irs) == ({}, {1: 0.0261})
    sheets = workbook(국고채=[["tenor", "rate"], ["1Y", 2.6]], IRS=[["tenor", "rate"], ["1Y", 2.5]])
    market = read_market([write(tmp_path, sheets, "rates.xlsx")], SETTLE).market
    assert (market.ktb, market.irs) == ({1: 0.026}, {1: 0.025})


TWO_TABLES = (
    f"바스켓 채권,만기일,수익률,가격\n{THREE},2028-06-10,3.00,9845\n{FIVE},2030-09-10,3.20,9782\n\n"
    "채권,채권코드,표면이율,YTM\n(25-4),KR103501GF63,2.25,2.60\n(25-8),KR103503GF95,2.5,2.60\n"
)
PORTAL = f"basDt,isinCd,itmsNm,clprPrc,clprBnfRt\n20260807,KR103501GF63,{THREE},9810,3.53\n"


def test_a_range_picks_one_of_two_tables(read):
    assert all("quoted twice" in mark for mark in marks(read(TWO_TABLES)).values())
    found = read(TWO_TABLES, range="A1:D3")
    assert marks(found) == {THREE: 0.03, FIVE: 0.032}
    assert found.notes[-1].endswith("file0.csv: yields against prices (2).")


def test_the_public_portals_field_names(read):
    assert marks(read(PORTAL, settle=date(2026, 8, 10))) == {THREE: 0.0353}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PORTAL, "2026-08-07, is after settlement"),
        (f"민평 (기준일: 2026-02-02)\n종목명,수익률\n{THREE},3.0\n", "is after settlement"),
        (f"as_of_dt,bond,yield\n2026-02-02,{THREE},3.0\n", "is after settlement"),
        ("2026-02-02,1Y,3Y\n국고채,2.6,3.0\n", "is after settlement"),
        ("KRW CRS\n1Y,3Y\n2.5,2.7\n", "'KRW CRS 1Y' and 'KRW CRS 3Y' is a KTB tenor"),
        ("종류,고시기관,3년\n국고채,KIS,3.0\n국고채,NICE,3.01\n", "--series AGENCY"),
        (f"종목명,금리\n{THREE},2.25\n{FIVE},2.5\n", "each bond's coupon"),
        (f"종목명,금리\n{THREE},2.25\n{FIVE},2.5\n\n채권명,민평수익률,비고\n국고23-5,3.3,\n", "each bond's coupon"),
        (f"종목명,수익률\n{THREE},3.0\n기타,쿠폰,물음\n{FIVE},2.5,3.2\n", "known as the yield. Is it one of '물음'"),
        (f"물건,호가A\n{THREE},3.1\n\ntenor,yield\n3Y,3.0\n", "Is it one of '호가A'"),
    ],
    ids=range(10),
)
def test_a_refusal_names_its_cause(read, content, cause):
    with pytest.raises(PricingError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"bond,yield,price\n{THREE},4.5,9845\n", "do not agree"),
        (f"bond,isin,yield\n{THREE},KR103503GF95,3.0\n", "but the ISIN is"),
        (f"bond,coupon,yield\n{THREE},2.5,3.0\n", "pays 2.250%, not 2.500%"),
        (f"bond,만기일,yield\n{THREE},2029-06-10,3.0\n", "matures on 2028-06-10, not on 2029-06-10"),
    ],
    ids=range(4),
)
def test_a_row_that_contradicts_itself_fails_its_bond(read, content, cause):
    assert cause in marks(read(content))[THREE]


@pytest.mark.parametrize("price", [9845, 9826.5, 98.265])
def test_a_dirty_or_clean_price_or_one_per_100_agrees_with_its_yield(read, price):
    assert "yields against prices (1)" in read(f"bond,yield,price\n{THREE},3.0,{price}\n").notes[-1]


@pytest.mark.parametrize(
    ("row", "settle", "belongs_to"),
    [
        ("2024-03-08,,", "2024-03-11", "2024-03-08"),  # a coupon falls on the 10th
        ("2024-03-08,,국채전문유통시장", "2024-03-11", None),
        ("2024-03-08,2024-03-11,", "2024-03-11", None),
        ("2024-01-04,,", "2024-01-05", None),
        ("2024-01-04,,일반채권시장", "2024-01-05", "2024-01-04"),
        ("2024-01-02,,", "2024-01-05", "2024-01-02"),
        ("2024-01-02,,국채전문유통시장", "2024-01-05", "2024-01-03"),
    ],
)
def test_a_price_keeps_its_own_settlement_date(read, row, settle, belongs_to):
    found = read(f"date,settle,market,bond,price\n{row},23-6,10248.5\n", settle=date.fromisoformat(settle))
    assert found.market.quotes[parse_bond("23-6")][1:] == (10248.5, belongs_to and date.fromisoformat(belongs_to))


def krx(*rows):
    return json.dumps({"OutBlock_1": [{"BAS_DD": "20260108", **row} for row in rows]})


def test_the_dealers_quote_and_the_day_sessions_settlement_price_win(read):
    general = [{"ISU_NM": name, "CLSPRC_YD": "3.3", "MKT_NM": "일반채권시장"} for name in (THREE, FIVE, "가나전자1")]
    futures = [
        {"ISU_NM": "3년국채 F 202603 (야간)", "SETL_PRC": "105.1", "TDD_CLSPRC": "105.1"},
        {"ISU_NM": "3년국채 F 202603 (주간)", "SETL_PRC": "105.3", "TDD_CLSPRC": "105.29"},
        {"ISU_NM": "3년국채 SP 2603-2606 (주간)", "SETL_PRC": "0.00", "TDD_CLSPRC": "-0.1"},
        {"ISU_NM": "5년국채 F 202603", "SETL_PRC": "107.9", "TDD_CLSPRC": "-"},
        {"ISU_NM": "코스피200 F 202603", "SETL_PRC": "350.1", "TDD_CLSPRC": "350.1"},
    ]
    found = read(krx(*general), krx({"ISU_NM": THREE, "CLSPRC_YD": "3.0", "MKT_NM": "국채전문유통시장"}), krx(*futures))
    assert marks(found) == {THREE: 0.03, FIVE: 0.033, "KTB3F2603": 105.3, "KTB5F2603": 107.9}
    assert any("no known bond" in note and "(2 in all)" in note and "file2.csv" in note for note in found.notes)
    own = Bond(0.04, date(2028, 1, 15), 4, name="가나전자 1")
    assert found.with_bonds([own, None]).market.quotes[own].ytm == 0.033


def test_krxs_three_replies_together():
    files = [market_file(f"files/market_krx_{name}.json") for name in ("general", "api", "futures")]
    found = read_market(files, date(2024, 1, 5))
    expected = {"국고03875-2612(23-10)": 0.03224, "KTB3F2403": 105.03, "KTB10F2403": 114.17, "KTB5F2403": 107.92}
    assert expected.items() <= marks(found).items()
    assert not any(isinstance(mark, str) for mark in marks(found).values())
    assert (found.market.ktb, found.market.sectors, found.market.day) == ({}, {}, date(2024, 1, 4))


def day_of(day, *rows):
    return "date,instrument,yield,price\n" + "".join(f"2026-03-{day},{row}\n" for row in rows)


def test_each_trade_date_takes_its_own_quotes_from_the_same_files(tmp_path):
    contents = [
        day_of(16, "25-4,3.0,", "25-8,3.2,", "CD,2.7,", "IRS 1Y,2.6,"),
        day_of(17, "25-4,3.1,", "CD,2.8,", "KTB3F2603,,105.2"),
        day_of(18, "25-4,3.15,", "CD,2.9,", "KTB3F2606,,104.9"),
    ]
    markets = read_markets([write(tmp_path, content, f"{index}.csv") for index, content in enumerate(contents)])
    first, last = (markets.as_of(date(2026, 3, day + 1), date(2026, 3, day), same_day=True) for day in (16, 18))
    assert (marks(first), first.market.fixings) == ({THREE: 0.03, FIVE: 0.032}, {date(2026, 3, 16): 0.027})
    assert marks(last) == {THREE: 0.0315, FIVE: 0.032, "KTB3F2603": 105.2, "KTB3F2606": 104.9}  # the first has expired
    assert {str(held): day for held, day in last.market.quoted_on.items()} == {FIVE: date(2026, 3, 16)}
    assert (last.market.irs, list(last.market.fixings.values())) == ({}, [0.027, 0.028, 0.029])
    lenient = markets.as_of(date(2026, 3, 19), date(2026, 3, 18))
    assert lenient.market.irs == {1: 0.026}
    assert "0.csv: quotes of 2026-03-16 are used where 2026-03-18 has none." in lenient.notes
    with pytest.raises(PricingError, match="is after 2026-03-13"):
        markets.as_of(date(2026, 3, 16), date(2026, 3, 13))


def test_series_headed_by_bonds_and_contracts(read):
    found = read(f"일자,{THREE},KTB3F2603\n2026-01-07,3.0,105.1\n2026-01-08,3.01,105.2\n")
    assert marks(found) == {THREE: 0.0301, str(parse_contract("3Y 2603")): 105.2}


def test_bonds_with_their_own_dates_under_a_vendors_settings(read):
    found = read(
        f"시작,2026-01-07,종료,2026-01-09,주기\n{THREE},,,{FIVE},\n"
        f"일자,수익률(산출일),수익률(산출일) 당일,일자,수익률(산출일)\n"
        "2026-01-08,2.9,3.0,2026-01-08,3.2\n2026-01-07,2.8,2.9,2026-01-06,3.1\n"
    )
    assert marks(found) == {THREE: 0.03, FIVE: 0.032}


@pytest.mark.parametrize(
    "content",
    [
        f"종목명,수익률,,만기,금리\n{THREE},3.1,,1Y,2.6\n,,,3Y,3.0\n",
        f"만기,수익률,,종목명,금리\n1Y,2.6,,{THREE},3.1\n3Y,3.0,,,\n",
        f"종목명,수익률,,구분,1년,3년\n{THREE},3.1,,국고채,2.6,3.0\n",
    ],
    ids=range(3),
)
def test_bonds_and_a_curve_side_by_side(read, content):
    found = read(content)
    assert (marks(found), found.market.ktb) == ({THREE: 0.031}, CURVE)


def test_two_files_may_not_differ_on_a_tenor(read):
    assert "repeated quotes agree" in read("3Y,1Y\n3.0,2.6\n", "tenor,yield\n3Y,3.0\n").notes[-1]
    with pytest.raises(PricingError, match="3Y is quoted twice"):
        read("3Y,1Y\n3.0,2.6\n", "tenor,yield\n3Y,3.1\n")


def test_a_titles_date_gives_the_quotes_their_age(read):
    notes = read("민평금리 (기준일: 2023-10-04)\n종목명,수익률\n국고03875-2612(23-10),4.108\n").notes
    assert "file0.csv: quotes of 2023-10-04. They are 828 days old." in notes


@pytest.mark.parametrize(
    ("market", "cause"), [(SWAPS, "curve"), (TWO_TABLES, "quoted twice"), (PORTAL, "is after")], ids=range(3)
)
def test_the_blotter_stops_for_them(ktb, tmp_path, market, cause):
    code, _, err = ktb(
        "blotter", write(tmp_path, BOOK), "--settle", SETTLE, "--market", write(tmp_path, market, "m.csv")
    )
    assert (code, cause in err) == (1, True)
