from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from addin.files.settings import FileOptions
from addin.tables.histories import read_ktb_history, read_rate_file
from pricing import PricingError
from tests.addin.tables.samples import BROKEN, workbook, write
from tests.support import market_file, market_rows

DAYS = [date(2024, 1, 31), date(2024, 2, 29), date(2024, 3, 31)]
PERCENT = [(3.261, 3.346), (3.387, 3.478), (3.322, 3.41)]
RATES = [[0.03261, 0.03346], [0.03387, 0.03478], [0.03322, 0.0341]]


def down(header, row="{day},{0},{1}", *footer):
    body = [
        row.format(*pair, day=day, serial=day.toordinal() - 693594) for day, pair in zip(DAYS, PERCENT, strict=True)
    ]
    return "\n".join([header, *body, *footer]) + "\n"


FORMS = {
    "clean": down("date,3Y,10Y"),
    "decimals beside percent": down("date,3Y,10Y", "{day},{0}e-2,{1}"),
    "percent signs": down("Date\tKTB 3Y\tktb_10y", "{day}\t{0}%\t{1}%"),
    "basis points": down("date,3Y (bp),10Y (bp)", "{day},{0}e2,{1}e2"),
    "bare years": down("date,3,10"),
    "korean": down(
        '금리\n(단위: %)\n일자,"국고채권\n(3년)",국고채\u00a010년\n최고,9,9',
        "{day:%Y.%m.%d},{0},{1}",
        "평균,1,1",
        "출처: 협회",
    ),
    "date last": down("10Y;3Y;일자", "{1};{0};{day:%Y년 %m월 %d일}"),
    "eight digits": down("No,date,3Y,10Y", "1,{day:%Y%m%d},{0},{1}"),
    "serials": down("date,3Y,10Y", "{serial},{0},{1}"),
    "day first": down("date,3Y,10Y", "{day:%d/%m/%Y},{0},{1}"),
    "month first": down("date,3Y,10Y", "{day:%m/%d/%Y},{0},{1}"),
    "month names": down("date,3Y,10Y", "{day:%d-%b-%y},{0},{1}"),
    "months": down("월,3Y,10Y", "{day:%Y.%m},{0},{1}"),
    "an export's own date": down("Exported,2024-04-02\ndate,3Y,10Y"),
    "a corporate of the same tenor": down("일자,회사채 3년,국고채 3년,국고채 10년,KOSPI", "{day},4.1,{0},{1},2500"),
    "issuers above tenors": down(",회사채,,국고채,\n일자,3년,10년,3년,10년", "{day},4.1,4.9,{0},{1}"),
    "tenors above issuers": down("date,3Y,3Y,10Y\n,IRS,KTB,KTB", "{day},4.1,{0},{1}"),
    "changes beside levels": down(",3년,,10년,\n일자,수익률,전일대비,수익률,전일대비", "{day},{0},0.01,{1},-0.02"),
    "an exact repeat": down("date,3Y,10Y", "{day},{0},{1}\n{day},{0},{1}"),
    "across, labels last": "202401,202402,202403,\n3.261,3.387,3.322,3Y\n3.346,3.478,3.41,10Y\n",
    "across, newest first": "금리\n구분,단위,2024/03,2024/02,2024/01\n국고채(10년),연%,3.41,3.478,3.346\n\n"
    "국고채(3년),연%,3.322,3.387,3.261\nCD(91일),연%,3.6,-,3.7\n주: 월말",
}


def assert_is_the_history(path, **options):
    history, _ = read_ktb_history(path, FileOptions(**options))
    assert (history.dates.tolist(), history.tenors.tolist(), history.rates.tolist()) == (DAYS, [3, 10], RATES)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_history(tmp_path, form):
    assert_is_the_history(write(tmp_path, FORMS[form]))


@pytest.mark.parametrize("fault", BROKEN)
def test_broken_workbooks(tmp_path, fault):
    rows = [[datetime(day.year, day.month, day.day), *pair] for day, pair in zip(DAYS, PERCENT, strict=True)]
    assert_is_the_history(write(tmp_path, BROKEN[fault](workbook(Rates=[[None, 3, 10], *rows])), "rates.xlsx"))


def test_kofias_workbook():
    found = read_rate_file(market_file("files/history_kofia.xls"))
    assert found.labels == ["3Y", "5Y", "10Y", "회사채 (무보증3년) AA-", "회사채 (무보증3년) BBB-", "CP (91일)"]
    assert (len(found.dates), str(found.dates[-1]), found.rates[-1, 0]) == (40, "2016-07-22", 0.01227)


def test_the_bank_of_koreas_export_is_the_same_as_the_plain_file():
    found, rows = read_rate_file(market_file("files/history_ecos_wide.csv")), market_rows("kr_short_rates_daily.csv")
    assert list(map(str, found.dates)) == [row["date"] for row in rows]
    expected = [[float(row[label] or "nan") / 100 for label in ("call", "CD_91D", "KTB_1Y")] for row in rows]
    np.testing.assert_allclose(found.rates, expected, rtol=1e-14)


def test_a_users_monthly_file_keeps_the_corporate_apart():
    history, notes = read_ktb_history(market_file("files/history_cp949_wide.csv"))
    assert (str(history.dates[0]), history.tenors.tolist(), history.rates[0, 0]) == ("2012-11-30", [3, 5, 10], 0.028)
    assert (
        "These are not KTB tenors, and are ignored: 회사채 3년(평균), CD 91물(평균), 콜금리(1일물,평균), 기준금리."
        in str(notes[0])
    )


def test_gaps_stay_gaps_and_each_columns_unit_is_said(tmp_path):
    found = read_rate_file(write(tmp_path, "date,3Y,CD\n2024-01-02,-,0.038\n2024-01-03,3.2,#N/A\n2024-01-04,3.3,\n"))
    np.testing.assert_array_equal(found.rates, [[np.nan, 0.038], [0.032, np.nan], [0.033, np.nan]])
    assert [note.message for note in found.findings[1:]] == ["Read as percent: 3Y.", "Read as decimals: CD."]


@pytest.mark.parametrize(
    ("content", "flag", "options"),
    [
        (down("date,3Y,10Y", "{day:%y/%m/%d},{0},{1}"), "--dates ymd", {"dates": "ymd"}),
        (down("date,국고 3년,3Y,10Y", "{day},{0},4.1,{1}"), "--series", {"series": ["국고 3년", "10Y"]}),
        (down("date,3Y,3Y,10Y", "{day},4.1,{0},{1}"), "'3Y #2'", {"series": ["3Y #2", "10Y"]}),
        (down("date,3Y(%),10Y(%)", "{day},{0}e-2,{1}e-2"), "--rates decimal", {"rates": "decimal"}),
        (down("date;3Y;10Y", "{day};{0};{1}").replace(".", ","), "--decimal-comma", {"decimal_comma": True}),
    ],
    ids=range(5),
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, content, flag, options):
    path = write(tmp_path, content)
    with pytest.raises(PricingError, match=flag):
        read_rate_file(path)
    assert_is_the_history(path, **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FORMS["clean"] + "2024-02-30,3,3\n", "line 5, column A: '2024-02-30' is not a date"),
        ("date,3Y\n2024-02-30,3\n2024-03-01,3\n2024-03-04,3\n", "line 2, column A: '2024-02-30' is not a date"),
        (FORMS["clean"] + ",3,3\n", "line 5, column A"),
        (FORMS["clean"] + "2024-04-30,ca. 3,3\n", r"line 5, column B \(3Y\): 'ca. 3' is not a rate"),
        (FORMS["clean"] + "2024-04-30,0.033,3\n", "looks like a decimal"),
        (FORMS["clean"] + "2024-03-31,3,3\n", "line 5, column A: 2024-03-31 appears twice"),
        (FORMS["clean"] + "2024-04-30,3,3,3\n", "line 5: the row has more fields"),
        ("date,3Y\n01/02/2024,3\n", "could be 2024-01-02 or 2024-02-01"),
        ("date,3Y\n2024-01-02,0.25\n", "0.25% or 25%"),
        (down("회사채 수익률\n일자,3년,10년"), "is a KTB tenor"),
        (down("date,MSB 1Y,UST 10Y"), "is a KTB tenor"),
        (down(""), "no headed rates"),
        ("date,3Y\n" + "2024-01-02,3\n" * 20_001, "limit of 20,000 dates"),
    ],
    ids=range(13),
)
def test_a_bad_history_is_refused_with_its_place(tmp_path, content, cause):
    with pytest.raises(PricingError, match=cause):
        read_ktb_history(write(tmp_path, content))


PIECES = [
    "2024-01-02",
    "1/2/24",
    "202401",
    "0000",
    "3Y",
    "국고채",
    "최고",
    "%",
    "3.2",
    "1e999",
    "-",
    ",",
    ",",
    ",",
    "\n",
    "\n",
]


@settings(max_examples=200)
@given(
    st.sampled_from(["", "date,3Y\n2024-01-01,3\n", ",2024-01,2024-02\n"]),
    st.lists(st.sampled_from(PIECES), max_size=25),
)
def test_junk_is_refused_or_read_as_rates(tmp_path, start, pieces):
    try:
        found = read_rate_file(write(tmp_path, start + "".join(pieces)))
    except PricingError:
        return
    assert found.rates.shape == (len(set(found.dates.tolist())), len(found.labels))
    assert np.nanmax(np.abs(found.rates)) <= 0.35
