from datetime import date

import pytest

from addin.files.pages import Page
from addin.tables.positions import read_trades
from addin.tables.source import RANGE_OPTIONS
from pricing import PricingError
from tests.addin.tables.samples import write

KOREAN = """매매 내역 (단위: 천원)
체결일,결제일,종목명,매매구분,체결수량,매매수익률,매매단가,거래금액,상대방
2024-01-04,2024-01-05,국고03875-2612(23-10),장외매수,"30,000,000",3.224,"10,207","30,621,000",가증권
2024-01-04,,국고03500-2809(23-6),장외매도,"15,000,000",3.252,,"15,327,000",나은행
2024-01-05,,KTB3F2403,전매도,300,,105.03,,
합계,,,,"45,000,000",,,,
"""


def test_a_desks_trades(tmp_path):
    read = read_trades(write(tmp_path, KOREAN))
    deals = read.trades.deals
    assert not deals.problems
    assert deals.quantities.tolist() == [3e10, -1.5e10, -300]
    assert (deals.yields[:2].tolist(), deals.prices[[0, 2]].tolist()) == ([0.03224, 0.03252], [10207, 105.03])
    assert read.trades.dates == [date(2024, 1, 4), date(2024, 1, 4), date(2024, 1, 5)]
    assert read.trades.settles == [date(2024, 1, 5), None, None]
    assert "the yields with the prices" in read.findings[-1].message


def in_a_range(*rows):
    heading = ["date", "instrument", "face", "yield", "settle", "status"]
    return read_trades(Page.of("trades", enumerate([heading, *rows], start=1)), RANGE_OPTIONS).trades


def test_headings_alone_are_no_trades():
    assert len(in_a_range().deals) == 0


def test_a_bad_row_keeps_its_date():
    trades = in_a_range(
        [45295.0, "23-10", "x", 0.03], ["soon", "23-10", 1e9, 0.03], [45295.0, "23-10", 1e9, 0.03, 45294.0]
    )
    assert trades.dates == [date(2024, 1, 4), None, date(2024, 1, 4)]
    assert [trades.deals.problems[row].argument for row in range(3)] == ["face", "date", "settle"]


def test_a_cancelled_trade_is_never_counted():
    with pytest.raises(PricingError, match="'cancelled' under 'status'"):
        in_a_range([45295.0, "23-10", 1e9, 0.03, None, "done"], [45295.0, "23-6", -1e9, 0.03, None, "cancelled"])


def test_the_date_may_be_in_the_title_but_must_be_somewhere(tmp_path):
    rows = "bond,face,yield\n23-10,1e9,0.03\n"
    assert read_trades(write(tmp_path, "2024.01.04 매매일보\n" + rows)).trades.dates == [date(2024, 1, 4)]
    with pytest.raises(PricingError, match="no column of trade dates"):
        read_trades(write(tmp_path, rows))
