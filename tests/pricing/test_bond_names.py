from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from addin import call
from pricing.bonds import Bond, IssueTable, parse_bond, shipped_issues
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
        ("KR103503GG37", "#N/A", "not in the table"),
        ("27-3", "#N/A", "full name"),
        ("국고00000-3606(26-6)", "#NUM!", "auctioned"),
        ("국고02750-3506(25-5)", "#VALUE!", "does not match"),
        ("국고02625-3506(24-30)", "#VALUE!", "does not match"),
        ("국고03000-4006(26-6)", "#VALUE!", "fits no KTB tenor"),
        ("국고03000-3613", "#VALUE!", "does not exist"),
        ("물가25-5", "#VALUE!", "linker"),
        ("KTB 0664-1207", "#N/A", "KTB_BOND"),
        ("통안02500-2804-02", "#N/A", "lacks its day"),
        (46167.0, "#VALUE!", "Excel makes of a typed 25-5"),
        (date(2026, 5, 25), "#VALUE!", "Excel makes of a typed 25-5"),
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
    days = ["2026-02-02", "2026-03-10", "2026-08-20"]
    [doubtful], *later = call("KTB_PRICE", "국고03500-5603", days, 0.035)
    assert doubtful.startswith("#N/A bond, row 1") and "serial" in doubtful
    assert later == call("KTB_PRICE", "국고03500-5603(26-2)", days[1:], 0.035)
    assert "serial" in error("KTB_DV01", "국고03500-5603", days[0], 0.035)
    assert value("KTB_PRICE", "국고03500-5603(26-2)", days[0], 0.035) == approx(10_000 / (1 + 0.0175 * 36 / 181))


def test_single_payment_bonds_by_their_terms():
    housing = value("KTB_BOND", 0.013, "2028-12-31", None, "2023-12-31", "compound")
    assert value("KTB_YIELD", housing, "2024-01-04", 8966.0, 3) == 0.03543
    strip = value("KTB_BOND", 0, "2024-09-10", None, None, "discount")
    assert value("KTB_YIELD", strip, "2024-01-05", 9773.0, 3) == 0.03414
    assert error("KTB_BOND", 0.013, "2028-12-31", None, None, "compound").startswith("#N/A issue")
    assert error("KTB_BOND", 0.03, "2028-12-31", None, None, "discount").startswith("#NUM! coupon")
    assert error("KTB_BOND", 0.03, "2028-12-31", 3).startswith("#VALUE! frequency")
