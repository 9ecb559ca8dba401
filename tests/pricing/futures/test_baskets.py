from datetime import date

import pytest

from addin import call
from pricing.bonds import Bond, parse_bond, shipped_issues
from pricing.errors import Missing
from pricing.futures import Basket, Contract, basket_by_rule, basket_of, parse_contract, shipped_baskets
from tests.pricing.futures.published import BASKET, FUNDING, IN_2026, YIELDS
from tests.support import error, market_rows, pairs, succeeded
from workbooks.made_up import SWAP_IRS, SWAP_TENORS


def terms(bonds):
    return [(str(bond.maturity), round(bond.coupon * 100, 6)) for bond in bonds]


def test_the_shipped_baskets_are_the_reported_ones():
    reported, confirmed = {}, {}
    for row in market_rows("ktb_futures_baskets.csv"):
        contract = parse_contract(f"{row['tenor']}Y {row['contract_month']}")
        reported.setdefault(contract, []).append((row["maturity"], float(row["coupon"])))
        confirmed[contract] = row["confirmed"]
    for row in market_rows("ktb_futures_baskets_more.csv"):
        contract = parse_contract(row["contract"])
        reported[contract], confirmed[contract] = terms(map(parse_bond, row["bonds"].split())), row["confirmed"]
    assert reported.keys() == shipped_baskets().baskets.keys()
    for contract, bonds in reported.items():
        assert terms(parse_bond(name) for [name] in succeeded("KTBF_BASKET", str(contract))) == sorted(bonds)
        source = pairs("KTBF_INFO", str(contract))["basket"]
        assert source == {"yes": "confirmed", "no": "unconfirmed"}[confirmed[contract]]


def test_the_rule_gives_every_known_basket_from_september_2021():
    known = [contract for contract in shipped_baskets().baskets if (contract.year, contract.month) >= (2021, 9)]
    assert len(known) == 58
    for contract in known:
        assert basket_by_rule(contract) == basket_of(contract).bonds, contract


def test_a_contract_without_a_notice_goes_by_rule():
    assert [name[-7:].split("(")[1] for [name] in succeeded("KTBF_BASKET", "KTB3F2703")] == ["25-10)", "26-5)", "26-9)"]
    assert {pairs("KTBF_INFO", f"KTB{years}F2703")["basket"] for years in (3, 5, 10, 30)} == {"rule"}


def test_a_notice_wins_over_the_rule():
    contract = Contract(10, 2027, 3)
    basket = basket_of(contract, None, shipped_baskets().with_baskets({contract: Basket(("26-6",))}))
    assert basket == ((parse_bond("26-6"),), "confirmed")


@pytest.mark.parametrize(
    ("contract", "cause"),
    [
        ("KTB3F2706", "the 3-year KTB of 2026-12-10"),
        ("KTB10F2706", "the 10-year KTB of 2026-12-10"),
        ("KTB5F2706", "KTB of 2026-12-10"),
        ("KTB30F2709", "the 30-year KTB of 2027-03-10"),
        ("KTB3F2106", "KRX's notice"),  # the rule is not known to hold so early
    ],
)
def test_no_basket_is_guessed(contract, cause):
    message = error("KTBF_BASKET", contract)
    assert message.startswith("#N/A contract") and cause in message
    assert pairs("KTBF_INFO", contract)["basket"] == "unknown"


def test_a_new_issue_brings_its_baskets_and_no_others():
    made_up = Bond(0.0375, date(2029, 12, 10), issue=date(2026, 12, 10), name="국고03750-2912(26-12)")
    issues = shipped_issues().with_bonds([made_up])
    assert basket_of(Contract(3, 2027, 6), issues).bonds == (parse_bond("26-5"), made_up, parse_bond("26-9"))
    assert basket_of(Contract(3, 2027, 3), issues) == basket_of(Contract(3, 2027, 3))
    with pytest.raises(Missing, match="10-year KTB of 2026-12-10"):
        basket_of(Contract(10, 2027, 6), issues)


def formulas_on(basket, yields):
    priced = (*IN_2026[:2], basket, yields)
    curve = succeeded("IRS_CURVE", SWAP_TENORS, SWAP_IRS, IN_2026[1])
    rows = [[IN_2026[0], *leg] for leg in zip(basket, yields, strict=True)]
    return [
        succeeded("KTBF_STEPS", *priced, FUNDING),
        succeeded("KTBF_BASIS", *priced, FUNDING, 105.36),
        succeeded("KTBF_ARBITRAGE", *priced, FUNDING, 105.36, "100억", 0.03),
        succeeded("KTBF_SWAP_RV", *priced, FUNDING, 105.36, 10, curve, 5),
        succeeded("KTBF_FAIR_CKLS", *priced, [0.0019, -0.06, 0.131, 1.39], "rate", 4),
        succeeded("KTBF_HEDGE_BOOK", "25-4", IN_2026[1], 0.03, "100억", IN_2026[0], 105.36, rows),
    ]


@pytest.mark.parametrize(
    ("basket", "cause"),
    [
        (BASKET[:2], "incomplete: it lacks 국고02500-3009(25-8)"),
        ([*BASKET[:2], "25-3"], "lacks 국고02500-3009(25-8), and holds 국고02625-3003(25-3) instead"),
        ([*BASKET, "25-10"], "holds 국고02750-2812(25-10), which does not belong"),
    ],
)
def test_a_wrong_basket_gets_a_row_that_says_so(basket, cause):
    for rows in formulas_on(basket, [*YIELDS, 0.03][: len(basket)]):
        assert rows[-1][0] == "note" and cause in str(rows[-1]) and len(rows[-1]) == len(rows[0])


def test_the_right_basket_gets_none_in_any_order_or_spelling():
    for rows in formulas_on(["25-8", "Bond 2.25% 2028-06-10", "KR103501GEC6"], YIELDS[::-1]):
        assert "note" not in [row[0] for row in rows]


def test_a_basket_by_rule_is_not_claimed_to_be_krxs():
    note = dict(call("KTBF_BASIS", "KTB10F2703", "2026-12-21", "26-6", 0.04, 0.03, 107.5))["note"]
    assert "lacks 국고03250-3512(25-11)" in note and "notice for KTB10F2703 is not in the table" in note


def test_the_last_contracts_basket_gets_a_row_while_the_next_is_only_scheduled():
    def basis(*bonds):
        return pairs("KTBF_BASIS", "KTB10F2706", "2026-12-21", list(bonds), [0.04, 0.04], 0.03, 107.5)

    assert "holds the 10-year KTB of 2026-12-10" in basis("25-11", "26-6")["note"]
    assert "note" not in basis("26-6", "국고04375-3612(26-13)")  # made up
