"""How a call reaches Python: directly, through `relay`, and from a busy Excel."""

import pytest

from addin.engine.relay import PACKED_FROM, SEPARATOR
from tests.addin.excel.dll import Dll
from tests.addin.excel.vba import NA, Excel

PRICE = '=KTB_PRICE("23-11","2024-01-05",0.03285,0)'  # KRX printed 10,735
BUSY = (0x8001010D - 2**32, 0x80010005 - 2**32)


def test_calls_go_by_the_direct_route(excel):
    assert [excel.enter("A1", PRICE) for _ in range(3)] == [10735] * 3
    assert excel.routes == {"direct": 3}


@pytest.mark.parametrize("broken", ["direct", "line"])
def test_relay_takes_over_on_the_same_server_and_a_new_server_is_tried_directly(excel, broken):
    excel.dll.faults[broken] = OSError("Object doesn't support this property or method")
    assert excel.enter("A1", PRICE) == 10735
    excel.dll.faults.clear()
    assert excel.enter("A1", PRICE) == 10735
    assert (excel.routes, len(excel.dll.started)) == ({"relay": 2}, 1)
    excel.dll.running.clear()
    assert excel.enter("A1", PRICE) == 10735
    assert excel.routes == {"relay": 2, "direct": 1}


@pytest.mark.parametrize(
    ("formula", "odd_row"),
    [
        ("=KTB_PRICE(A1:A{0},45296,B1:B{0})", ["23-11", 0.04, 1e9]),  # numbers alone
        ("=KTB_PRICE(A1:A{0},45296,B1:B{0})", [None, None, None]),  # one text, which is empty
        ("=KTB_PRICE(A1:A{0},45296,B1:B{0})", ["23-11", 3, 1e9]),
        ("=KTB_BLOTTER(A1:A{0},45296,B1:B{0},C1:C{0})", [f"없는{SEPARATOR}종목", 0.03, 1e9]),
        ("=KTB_BLOTTER(A1:A{0},45296,B1:B{0},C1:C{0})", ["23-11", 3, 1e9]),
    ],
)
def test_a_large_result_is_the_same_by_either_route(built, excel, formula, odd_row):
    height = PACKED_FROM // (8 if "BLOTTER" in formula else 1) + 3
    rows = [["23-10", 0.03 + row / 1e5, 1e9] for row in range(height)]
    rows[7] = odd_row
    relayed = Excel(built, Dll())
    relayed.dll.faults["direct"] = OSError("Member not found")
    found = []
    for each in (excel, relayed):
        each.put("A1", rows)
        found.append((each.enter("E1", formula.format(height)), each.enter("P1", "=KTB_WHY(F8:F9)")))
    assert found[0] == found[1]
    assert len(found[0][0]) >= height
    assert (excel.routes, relayed.routes) == ({"direct": 1}, {"relay": 1})


def test_a_text_that_holds_the_separator_arrives_whole(excel):
    excel.put("A1", [f"#N/A a{SEPARATOR}b"] + ["#N/A c"] * PACKED_FROM)
    reasons = excel.evaluate(f'=KtbCall("KTB_WHY","cell",Array(A1:A{PACKED_FROM + 1}))')
    assert reasons == [[f"a{SEPARATOR}b"]] + [["c"]] * PACKED_FROM


@pytest.mark.parametrize("code", BUSY)
@pytest.mark.parametrize("is_first_call", [False, True])
def test_a_busy_excel_fails_one_call_and_no_other(excel, code, is_first_call):
    if not is_first_call:
        assert excel.enter("A1", PRICE) == 10735
    excel.dll.faults = dict.fromkeys(("direct", "line", "relay"), OSError(code, "Automation error"))
    assert excel.enter("A2", PRICE) == NA
    assert excel.enter("B2", "=KTB_WHY(A2)").startswith("Excel was busy")
    excel.dll.faults.clear()
    assert excel.enter("A3", PRICE) == 10735
    assert (len(excel.dll.started), excel.dll.stopped, excel.routes["relay"]) == (1, [], 0)


def test_an_excel_that_is_busy_as_the_server_starts_does_not_pause_the_rest(excel):
    excel.dll.refusal = f"Could not activate Python COM server, hr = {BUSY[0]}"
    assert excel.enter("A1", PRICE) == NA
    excel.dll.refusal = None
    assert excel.enter("A1", PRICE) == 10735
