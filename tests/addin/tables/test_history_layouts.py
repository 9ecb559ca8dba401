"""Histories as vendors, statistical offices and databases give them. The figures are made up."""

from datetime import date, timedelta

import numpy as np
import pytest

from addin.cells.grid import Grid
from addin.files.settings import FileOptions
from addin.tables.histories import read_ktb_history, read_rate_file
from addin.tables.source import RANGE_OPTIONS, page_of
from pricing import PricingError
from tests.addin.tables.samples import write

RATES = {
    ("2026-01-08", "3Y"): 3.03,
    ("2026-01-08", "10Y"): 3.43,
    ("2026-01-09", "3Y"): 3.04,
    ("2026-01-09", "10Y"): 3.44,
}
BODY = "2026-01-09,3.04,3.44\n2026-01-08,3.03,3.43\n"


def long(header, *rows):
    """Each of `rows` is a format of day, compact, years, months and rate."""
    fields = [
        {"day": day, "compact": day.replace("-", ""), "years": tenor[:-1], "months": int(tenor[:-1]) * 12, "rate": rate}
        for (day, tenor), rate in RATES.items()
    ]
    return "\n".join([header, *(row.format(**each) for each in fields for row in rows)]) + "\n"


@pytest.fixture
def read(tmp_path):
    """The percentages by date and label."""

    def run(content, ktb_only=True, **options):
        found = read_rate_file(write(tmp_path, content), FileOptions(**options), ktb_only)
        run.notes = "\n".join(map(str, found.findings))
        cells = zip(*np.nonzero(~np.isnan(found.rates)), strict=True)
        return {(str(found.dates[row]), found.labels[c]): round(found.rates[row, c] * 100, 9) for row, c in cells}

    return run


AGENCIES = long("base_dt,agency,tenor,ytm", "{day},KIS,{years},{rate}", "{day},가나평가,{years},{rate}1")
FORMS = {
    "ECOS, long": long(
        "STAT_CODE,STAT_NAME,ITEM_CODE1,ITEM_NAME1,UNIT_NAME,WGT,TIME,DATA_VALUE",
        "817Y002,1.3.2.1. 시장금리(일별),0102{years}000,국고채({years}년),연%,,{compact},{rate}",
        '817Y002,1.3.2.1. 시장금리(일별),0103{years}000,"회사채({years}년, AA-)",연%,,{compact},4.5',
    ),
    "ECOS, down": "통계표,1.3.2.1. 시장금리(일별),1.3.2.1. 시장금리(일별)\n계정항목,국고채(3년),국고채(10년)\n"
    "단위,연%,연%\n"
    "변환,원자료,원자료\n" + BODY,
    "a dump": long("id,curve,tenor,value,dt,created_at", "{months},KTB,{years},{rate},{day},2026-01-10 01:00:00"),
    "tenors in months": long("date,term,rate", "{day},{months},{rate}"),
    "merged dates": "일자,만기,금리\n2026-01-08,3Y,3.03\n,10Y,3.43\n2026-01-09,3Y,3.04\n,10Y,3.44\n",
    "a settings row": "시작,2026-01-07,종료,2026-01-09,Data 개수,500,주기,일\n국고채 3년,,국고채 10년\n"
    "일자,수익률,수익률\n" + BODY,
    "a group's name over its fields": "시가평가 4사평균 국고채권,,,가나캐피탈,\n"
    "일자,3년이하(당일),10년이하(당일),3년이하(당일),5년이하(당일)\n" + BODY.replace("\n", ",4.1,4.2\n"),
    "a settings block": "Refresh,Last Updated: 2026-01-09 10:00:00\nFrequency,일간,KRW\nNon-Trading Day,Previous,Asc\n"
    "Include Weekend,ALL,\nTerm,20260101,Current(20260109)\nSymbol,Economy,Economy\nItem,X1,X2\n"
    "Item Name,시장금리:국고3년(국채관리기금채3년)(%),국고채 10년(%)\nFrequency,D,D\n" + BODY,
    "tickers": "Start Date,2026-01-02\nEnd Date,\n\n,GVSK3YR Index,GTKRW10Y Govt\n,Last Price,Last Price\n"
    "Dates,PX_LAST,PX_LAST\n" + BODY,
    "fields under each name": "국고 3Y,,,,국고 10Y,,\n"
    "일자,수익률(산출일),수익률(산출일) 당일,금일잔량,일자,수익률(산출일) 당일,대여\n"
    "46031,3.03,3.04,9000,46031,3.44,2\n46030,3.02,3.03,9100,46030,3.43,3\n",
    "months as codes": "일자,M36,M120\n" + BODY,
    "dates at the right of each": "3Y,일자,10Y,일자\n3.03,2026-01-08,3.44,2026-01-09\n"
    "3.04,2026-01-09,3.43,2026-01-08\n",
    "a later block in another order": "일자,3Y,10Y\n2026-01-08,3.03,3.43\n\n일자,10Y (bp),3Y (bp)\n"
    "2026-01-09,344,304\n",
    "a later section of another issuer": "국고채\n일자,3Y,10Y\n" + BODY + "가나상사\n2026-01-09,4.04,4.44\n",
    "a snapshot for each day": "2026-01-08\n만기,금리\n3Y,3.03\n10Y,3.43\n2026-01-09\n만기,금리\n3Y,3.04\n10Y,3.44\n",
    "statistics beside": "일자,3Y,10Y,,구분,5Y\n2026-01-09,3.04,3.44,,중앙값,9\n2026-01-08,3.03,3.43,,편차,1\n",
    "a title about both": "국고채 및 회사채\n일자,3Y,10Y,회사채 3Y\n" + BODY.replace("\n", ",4\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_ktb_history(read, form):
    assert read(FORMS[form]) == RATES


def test_each_series_keeps_its_own_dates(read):
    found = read(
        "일자,국고채 3년,일자,국고채 10년,일자,국고채 50년\n2026-01-09,3.04,2026-01-09,3.44,2026-01-07,3.22\n"
        "2026-01-07,3.02,2026-01-06,3.41,2025-12-30,3.10\n2026-01-06,3.01,2026-01-05,3.40,,\n"
    )
    assert {day: rate for (day, label), rate in found.items() if label == "10Y"} == {
        "2026-01-05": 3.4,
        "2026-01-06": 3.41,
        "2026-01-09": 3.44,
    }
    assert (found["2025-12-30", "50Y"], len(found)) == (3.1, 8)


def test_an_agency_is_chosen_by_its_name(read):
    with pytest.raises(PricingError, match=r"3Y is quoted twice.*KIS.*가나평가"):
        read(AGENCIES)
    assert read(AGENCIES, series=["KIS"]) == RATES
    assert read(AGENCIES.replace("agency", "x").replace("KIS", "Acme"), series=["acme"]) == RATES


def test_doubles_need_series(read):
    content = "일자,3년이하(당일),5년이하(당일),M36,M120,GVSK10YR Index\n2026-01-09,3.05,3.24,3.04,3.45,3.44\n"
    for series in ([], ["3Y=M36"]):
        with pytest.raises(PricingError, match="--series"):
            read(content, series=series)
    assert list(read(content, series=["3Y=M36", "10Y=GVSK10YR Index"]).values()) == [3.24, 3.04, 3.44]
    assert read(content, series=["M120"]) == {("2026-01-09", "10Y"): 3.45}


def test_series_gives_a_tenor_to_any_heading_or_column(read):
    assert read("날짜,종가,IRLTLT01\n" + BODY, series=["3Y=종가", "10=C"]) == RATES
    with pytest.raises(PricingError, match="use one of '종가' and 'IRLTLT01'"):
        read("날짜,종가,IRLTLT01\n" + BODY, series=["3Y=시가"])


@pytest.mark.parametrize("heading", ["CMP_YD", "Q7"])
def test_a_change_is_left_out_whatever_its_heading(read, heading):
    content = f"일자,수익률,{heading}\n2026-01-09,3.040,0.010\n2026-01-08,3.030,-0.020\n2026-01-07,3.050,0.015\n"
    assert {label for _, label in read(content, ktb_only=False)} == {"수익률"}
    assert f"These are changes rather than levels, and are left out: {heading}." in read.notes
    assert f"'{heading}' is the change in '수익률'" in read.notes


def test_levels_as_decimals_are_no_changes_in_a_series_that_seldom_moves_or_climbs_evenly(read):
    rows = "".join(f"2026-01-{day},0.03,{2.7 + 0.1 * (day > 15):.2f},{0.03 * day + 3:.2f}\n" for day in range(10, 30))
    assert {label for _, label in read("date,3Y,CD,x\n" + rows, ktb_only=False)} == {"3Y", "CD", "x"}


def test_changes_alone_are_no_history_of_yields(read):
    with pytest.raises(PricingError, match="changes"):
        read("date,3Y\n" + "".join(f"2026-01-{day},{0.01 * (-1) ** day}\n" for day in range(10, 20)))


@pytest.mark.parametrize(
    "content",
    [",국고채 3년\n2021,1.40\n2022,3.20\n2023,3.60\n", "단위:,%\n,2021,2022년,2023 p)\n국고채 3년(평균),1.4,3.2,3.6\n"],
)
def test_a_year_is_its_last_day(read, content):
    assert read(content) == {("2021-12-31", "3Y"): 1.4, ("2022-12-31", "3Y"): 3.2, ("2023-12-31", "3Y"): 3.6}


def test_highs_and_lows_are_reconciled(read):
    read("일자,3Y,10Y\n최고,3.04,3.44\n최저,3.03,3.43\n" + BODY)
    assert "within the highs and lows on line 2, 3" in read.notes
    read("일자,3Y,10Y\n최고,3.04,3.40\n" + BODY)
    assert "10Y go beyond the high or low on line 2" in read.notes


def test_a_dashboard_is_refused_as_one_and_read_by_its_range(read):
    content = "일자,3Y,10Y\n" + BODY + "\n구분,현재,전주\n,3.2,3.5\n"
    with pytest.raises(PricingError, match=r"line 6.*dashboard.*--range"):
        read(content)
    assert read(content, range="A1:C3") == RATES


def test_another_issuers_series_is_never_labelled_as_a_ktb(read):
    for top in ("KRW IRS\n일자,3Y,10Y\n", "IRS,3Y,10Y\n", ",가나상사,\n일자,3Y,10Y\n"):
        written = "date," + ",".join(dict.fromkeys(label for _, label in read(top + BODY, ktb_only=False)))
        with pytest.raises(PricingError, match="is a KTB tenor"):
            read(written + "\n" + BODY)


def test_a_long_tables_limit_is_of_dates_and_not_rows(read):
    days = [date(2020, 1, 1) + timedelta(day) for day in range(1400)]
    assert len(read("date,tenor,yield\n" + "".join(f"{d},{t}Y,3\n" for d in days for t in range(1, 16)))) == 21_000


def test_a_range_is_read_as_a_file_is():
    rows = [["date", "3Y", "CD"], [46030.0, 0.0303, 0.027], [46031.0, 0.0304, None]]
    history, _ = read_ktb_history(page_of(Grid.of(rows), "history"), RANGE_OPTIONS)
    assert (list(map(str, history.dates)), history.rates.tolist()) == (
        ["2026-01-08", "2026-01-09"],
        [[0.0303], [0.0304]],
    )
