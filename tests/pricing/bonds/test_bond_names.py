from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from addin import call
from pricing import Missing, Unreadable
from pricing.bonds import Bond, IssueTable, bond_from_terms, parse_bond, shipped_issues
from pricing.bonds.spelling import has_valid_check_digit
from tests.support import error, market_rows, pairs, serial, value


@pytest.mark.parametrize(
    "spelling",
    [
        "국고02625-3506(25-5)",
        "국고02625-3506",
        "국고 02625 - 3506",
        "KTB 02625-3506",
        "ktb02625-3506 (25-05)",
        "kr103502gf62",
        "25-5",
        "국고25-5",
        "국고채권 02625-3506(25-5)",
        "국고 10년 25-5",
        "국고채10년물(25-5)",
        "국고25-5(10년)",
        "KTB 2 5/8 06/10/35",
        "KTB 2⅝ 6/10/2035 Govt",
        "KTB 2.625 10/06/35",
        "KTB 2 5/8 06/10/35 3506",
        "KOREA TREASURY BOND 06/35 2.625",
        "Korea Treasury Bond 2.63% 2035-06-10",
        "\u3000국고채 ２５－５\u00a0",
    ],
)
def test_spellings(spelling):
    assert pairs("KTB_INFO", spelling) == {
        "name": "국고02625-3506(25-5)",
        "isin": "KR103502GF62",
        "kind": "coupon",
        "coupon": 0.02625,
        "frequency": 2,
        "issue": serial("2025-06-10"),
        "maturity": serial("2035-06-10"),
    }


def test_every_issue_is_in_the_table_and_could_be_read_from_its_name_alone():
    for row in market_rows("ktb_issues.csv"):
        for bond in (parse_bond(row["isin"]), parse_bond(row["name"], IssueTable([]))):
            assert (str(bond), str(bond.issue), str(bond.maturity)) == (row["name"], row["issue"], row["maturity"])
            assert bond.coupon == approx(float(row["coupon"]) / 100)
            assert (bond.kind == "linker") == (row["kind"] == "linker")


def test_msbs_and_housing_bonds():
    for row in market_rows("msb_housing_issues.csv"):
        bond = parse_bond(row["name"], IssueTable([]) if "DC" in row["name"] else None)
        assert (str(bond.issue), str(bond.maturity), 12 / bond.frequency) == (
            row["issue"],
            row["maturity"],
            int(row["months"]),
        )


def test_the_tables_isins_are_valid():
    assert all(has_valid_check_digit(bond.isin) for bond in shipped_issues().bonds if bond.isin)


def test_other_forms():
    assert parse_bond("KTB 0450-0603") == Bond(0.045, date(2006, 3, 10), name="국고04500-0603")
    assert parse_bond("국고채이자00000-3006").terms.payment == 0
    assert parse_bond("19-1").kind == "coupon"  # not the STRIP that shares its serial
    assert value("KTB_PRICE", "통안DC024-0604-0910", "2024-03-05", 0.0347) == approx(10_000 / (1 + 0.0347 * 91 / 366))


@pytest.mark.parametrize(
    ("bond", "start", "cause"),
    [
        ("KR103502GF63", "#VALUE!", "check digit"),
        ("KR1035000002", "#N/A", "not in the table"),
        ("27-3", "#N/A", "full name"),
        ("국고00000-3606(26-6)", "#NUM!", "auctioned"),
        ("국고02750-3506(25-5)", "#VALUE!", "does not match"),
        ("국고02625-3506(25-30)", "#VALUE!", "does not match"),
        ("국고03000-4006(26-6)", "#VALUE!", "fits no KTB tenor"),
        ("국고03000-3613", "#VALUE!", "does not exist"),
        ("물가25-5", "#VALUE!", "linker"),
        ("KTB 0664-1207", "#N/A", "KTB_BOND"),
        ("통안02500-2804-02", "#N/A", "does not show its maturity day"),
        (46167.0, "#VALUE!", "Excel turns a typed 25-5 into one"),
        (date(2026, 5, 25), "#VALUE!", "Excel turns a typed 25-5 into one"),
        ("국고 3년 25-5", "#VALUE!", "was issued as a 10-year bond"),
        ("KTB 2 5/8 06/11/35", "#VALUE!", "check the day"),
        ("KTB 2 5/8 13/10/35", "#VALUE!", "does not exist"),
        ("재정증권 2026-0090-0063", "#N/A", "does not show its maturity"),
        ("재정증권 2026-0090-0063 (2027-09-10)", "#VALUE!", "63-day bill of 2026"),
        ("국고채원금01220-5603(25-2)", "#VALUE!", "with its parent"),
        ("국고04000-2912(25-12)", "#VALUE!", "fits no KTB tenor"),
        ("국고채원금01220-5903(27-2)", "#VALUE!", "fits no KTB tenor"),
        ("samsung", "#VALUE!", "not a bond"),
    ],
)
def test_refusals(bond, start, cause):
    message = error("KTB_PRICE", bond, "2026-01-09", 0.03)
    assert message.startswith(f"{start} bond:") and cause in message


@given(
    st.integers(0, 35_000), st.dates(date(2030, 1, 1), date(2120, 1, 1)), st.sampled_from([1, 2, 4, 12]), st.booleans()
)
def test_a_bonds_text_reads_back(thousandths, maturity, frequency, issued):
    bond = Bond(thousandths / 100_000, maturity, frequency, date(2026, 3, 10) if issued else None)
    assert parse_bond(str(bond)) == bond


def test_a_new_name_without_its_serial_is_refused_only_where_it_may_not_be_issued_yet():
    days = ["2027-02-02", "2027-03-10", "2027-08-20"]
    [doubtful], *later = call("KTB_PRICE", "국고03500-5703", days, 0.035)
    assert doubtful.startswith("#N/A bond, row 1") and "serial" in doubtful
    assert later == call("KTB_PRICE", "국고03500-5703(27-2)", days[1:], 0.035)
    assert "serial" in error("KTB_DV01", "국고03500-5703", days[0], 0.035)
    assert value("KTB_PRICE", "국고03500-5703(27-2)", days[0], 0.035) == approx(10_000 / (1 + 0.0175 * 36 / 181))


def test_single_payment_bonds_by_their_terms():
    housing = value("KTB_BOND", 0.013, "2028-12-31", None, "2023-12-31", "compound")
    assert value("KTB_YIELD", housing, "2024-01-04", 8966.0, 3) == 0.03543
    strip = value("KTB_BOND", 0, "2024-09-10", None, None, "discount")
    assert value("KTB_YIELD", strip, "2024-01-05", 9773.0, 3) == 0.03414
    assert error("KTB_BOND", 0.013, "2028-12-31", None, None, "compound").startswith("#N/A issue")
    assert error("KTB_BOND", 0.03, "2028-12-31", None, None, "discount").startswith("#NUM! coupon")
    assert error("KTB_BOND", 0.03, "2028-12-31", 3).startswith("#VALUE! frequency")


@pytest.mark.parametrize(
    ("long", "short"),
    [
        ("국고채원금분리채권01220-5503(25-2)", "국고채원금01220-5503(25-2)"),
        ("국고채이자분리채권 01840-3303", "국고채이자01840-3303"),
        ("물가연동국고채권01625-3206(22-6)", "물가01625-3206(22-6)"),
        ("KTBI 1 5/8 06/10/32", "물가01625-3206(22-6)"),
        ("통화안정증권04000-2609-03", "통안04000-2609-03"),
        ("KORMSB 4 09/03/26", "통안04000-2609-03"),
        ("통화안정증권DC026-0602-0910", "통안DC026-0602-0910"),
        ("국민주택1종채권 22-03", "국민주택1종22-03"),
        ("제1종국민주택채권22-03", "국민주택1종22-03"),
        ("KTB 7/8 12/10/23", "국고00875-2312(20-8)"),
        ("재정증권 2026-0090-0063 20260910", "재정증권2026-0090-0063(2026-09-10)"),
    ],
)
def test_long_and_foreign_names(long, short):
    assert str(parse_bond(long)) == short and parse_bond(long) == parse_bond(short)


def test_the_issues_of_2026_are_shipped():
    for row in market_rows("issues_2026.csv"):
        bond = parse_bond(row["isin"] or row["name"])
        terms = (bond.name, bond.kind, str(bond.frequency), str(bond.issue), str(bond.maturity))
        assert terms == tuple(row[term] for term in ("name", "kind", "frequency", "issue", "maturity"))
        assert bond.coupon == approx(float(row["coupon"]) / 100)
    assert parse_bond("국고04625-7609(26-11)").issue == date(2026, 9, 10)  # shipped without its serial


@pytest.mark.parametrize(
    ("slip", "real"),
    [
        ("국고2625-3506", "25-5"),
        ("국고04215-3312", "23-11"),
        ("국고04125-3311", "23-11"),
        ("국고03785-2612", "23-10"),
        ("국고03875-2712", "23-10"),
        ("국고04250-3312", "22-14"),  # could be a 3-year of 2030, but not in 2024
        ("국고04125-3309(23-12)", "23-11"),
        ("국고04250-3312(23-12)", "23-11"),
        ("물가01625-3306", "22-6"),
        ("국고01625-3206", "22-6"),
        ("물가02625-3506", "25-5"),
        ("KTB 4 3/8 12/10/33", "23-11"),
        ("KTB 3 3/8 06/10/29", "26-5"),  # an eighth off
        ("물가01250-3606", "26-4"),
        ("국고04250-2906", "26-5"),  # and not only 국고04250-2106, long matured
    ],
)
def test_a_bond_that_cannot_exist_is_refused_for_the_nearest_that_does(slip, real):
    assert f"({real})" in error("KTB_PRICE", slip, "2024-01-05", 0.03)


def test_a_slip_in_a_name_that_no_table_holds_is_refused():
    assert "type 국고04375-3612(26-13)" in error("KTB_INFO", "국고4375-3612(26-13)")
    assert "33.40%, which no MSB pays" in error("KTB_INFO", "KORMSB 33.4 03/03/29")


def test_no_slip_of_one_digit_is_priced_as_a_bond_that_did_not_exist():
    real = {bond.name[:12] for bond in shipped_issues().bonds}
    slips = {
        name[:place] + digit + name[place + 1 :]
        for name in ("국고04125-3312", "국고03250-5303", "국고03875-2612")
        for place in (2, 3, 4, 5, 6, 8, 9, 10, 11)
        for digit in "0123456789"
    }
    slips = sorted(slips - real)
    priced = [
        slip
        for slip, [price] in zip(slips, call("KTB_PRICE", slips, "2024-01-05", 0.03), strict=True)
        if not isinstance(price, str)
    ]
    assert len(slips) > 200 and not priced


@pytest.mark.parametrize(
    ("name", "settle"),
    [
        ("국고02000-2009", "2018-03-10"),
        ("국고02000-2009(15-4)", "2018-03-10"),
        ("국고02000-2912", "2026-12-10"),
        ("국고02000-3612(26-13)", "2026-12-10"),
        ("물가02000-3806", "2028-06-10"),
    ],
)
def test_old_and_new_issues_outside_the_table_price_from_their_names(name, settle):
    assert value("KTB_PRICE", name, settle, 0.02) == approx(10_000)


def test_terms_beside_a_name_complete_it_or_must_agree_with_it():
    due = date(2035, 6, 10)
    assert (
        bond_from_terms("KOREA (REPUBLIC OF)", 0.0263, due) == bond_from_terms("25-5", None, due) == parse_bond("25-5")
    )
    assert bond_from_terms("any words", 0.02625, due, isin="KR103502GF62") == parse_bond("25-5")
    bill = bond_from_terms("재정증권 2026-0090-0063", None, date(2026, 9, 10))
    assert bill.in_words == "Bond 0% 2026-09-10 discount issued 2026-07-09"
    msb = bond_from_terms("통화안정증권03500-2807-02", None, date(2028, 7, 2))
    assert msb.in_words == "Bond 3.5% 2028-07-02 quarterly"
    assert bond_from_terms("서울도시철도24-01", 0.025, None).in_words == "Bond 2.5% 2031-01-31 seoul issued 2024-01-31"
    with pytest.raises(Missing, match="frequency"):
        bond_from_terms("한전 1500", 0.04, due)
    for name, coupon, maturity in (
        ("25-5", 0.0275, due),
        ("25-5", None, date(2035, 9, 10)),
        ("국고2625-3506", 0.02625, due),
        ("국고0262-35", 0.02625, due),
        ("통안03500-2807-02", None, date(2028, 8, 2)),
    ):
        with pytest.raises(Unreadable):
            bond_from_terms(name, coupon, maturity, frequency=None)
