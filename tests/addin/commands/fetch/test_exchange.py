"""`ktb fetch krx`: a day's closes, and the new KTBs among them."""

import json
import shlex
from datetime import date

from addin.tables.market import read_market
from pricing.bonds import parse_bond
from pricing.futures import parse_contract
from tests.addin.commands.fetch.services import ECOS_3Y, KEY, KRX, KRX_DAY, SETTLE, bond
from tests.support import market_file


def test_krxs_closes_read_back_as_a_market(fetch, server, out):
    assert fetch(*KRX_DAY)[0] == 0
    read = read_market([out], SETTLE)
    quotes = {str(held): quote for held, quote in read.market.quotes.items()}
    assert list(quotes) == ["국고03875-2612(23-10)", "국고03500-2809(23-6)", "KTB3F2403", "KTB5F2403"]
    assert quotes["국고03875-2612(23-10)"].ytm == 0.03224
    assert quotes["국고03500-2809(23-6)"][1:] == (10210, date(2024, 1, 4))  # the general market settles on the day
    assert (quotes["KTB3F2403"].price, quotes["KTB5F2403"].price) == (105.03, 107.92)
    assert read.unclaimed["KR6000001234"].ytm == 0.045
    assert "'=가나전자1" in out.read_text("utf-8")
    assert {key for _, key in server.asked} == {KEY}


def test_krxs_whole_replies_give_the_market_that_they_give_as_files(fetch, server, out):
    files = [market_file(f"files/market_krx_{name}.json") for name in ("api", "general", "futures")]
    server.krx = {name: json.loads(file.read_bytes())["OutBlock_1"] for name, file in zip(KRX, files, strict=True)}
    assert fetch(*KRX_DAY)[0] == 0
    fetched, direct = (read_market(sources, SETTLE).market.quotes for sources in ([out], files))
    assert {held: repr(quote) for held, quote in fetched.items()} == {
        held: repr(quote) for held, quote in direct.items()
    }
    assert (fetched[parse_bond("23-11")].ytm, fetched[parse_contract("KTB10F2403")].price) == (0.03285, 114.17)


def test_a_new_ktb_is_learnt_only_when_asked(fetch, server, ktb):
    server.krx["kts_bydd_trd"] = [bond("국고03125-3312(28-14)", "KR103503GJC1", "3.2", "9950")]
    for flags, is_known in (((), False), (("--learn",), True)):
        code, said = fetch(*KRX_DAY, *flags)
        assert (code, "28-14). --learn adds them" in said) == (0, not is_known)
        assert ("28-14" in ktb("data", "show", "issues")[1]) is is_known
    assert "No KTB is new" in fetch(*KRX_DAY, "--learn")[1]


def test_a_book_is_never_replaced_by_a_market(fetch, out):
    out.write_text(book := "종목명,액면(억원)\n23-10,300\n", "cp949")
    assert (fetch(*KRX_DAY)[0], out.read_text("cp949")) == (1, book)


def test_a_history_is_never_replaced_by_a_market(fetch, out):
    assert fetch(*ECOS_3Y)[0] == 0
    history = out.read_bytes()
    code, said = fetch(*KRX_DAY)
    assert (code, "holds a history" in said, out.read_bytes()) == (1, True, history)


def test_a_guess_that_krx_contradicts_is_named_with_its_remedy(fetch, server, ktb):
    ktb("data", "add-issue", "국고04125-2912(26-12)")  # made up, as is the next
    server.krx["kts_bydd_trd"] = [bond("국고04000-2912(26-12)", "KR1035000002", "3.9", "10040")]
    remedy = shlex.split(fetch(*KRX_DAY, "--learn")[1].partition("run: ktb ")[2].splitlines()[0])
    assert "Removed 국고04125-2912(26-12)" in ktb(*remedy)[1]
    assert "No KTB is new" in fetch(*KRX_DAY, "--learn")[1]


def test_a_service_that_the_key_lacks_can_be_left_out(fetch, server, out):
    server.script = [None, (401, {"respCode": "401", "respMsg": "Unauthorized API Call"})]
    code, said = fetch(*KRX_DAY)
    assert (code, "bon/bnd_bydd_trd" in said, "--only" in said, out.exists()) == (1, True, True, False)
    server.asked.clear()
    assert fetch(*KRX_DAY, "--only", "futures,dealer")[0] == 0
    assert [path.split("/")[4][:3] for path, _ in server.asked] == ["kts", "fut"]


def test_a_company_in_default_does_not_cost_the_days_market(fetch, server, out):
    server.krx["bnd_bydd_trd"] = [
        bond("가나건설68", "KR6000001234", "412.5", "210"),
        bond("다라CB", "", "-140", "48000"),
    ]
    assert fetch(*KRX_DAY)[0] == 0
    assert "412.5" in out.read_text("utf-8")
