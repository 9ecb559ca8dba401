"""`ktb fetch ecos`: the Bank of Korea's daily rates."""

from datetime import date

import pytest

from addin.commands.fetch import central_bank, pacing
from addin.tables.histories import read_rate_file
from addin.tables.market import read_market
from tests.addin.commands.fetch.services import DAYS, ECOS_3Y, NAMES, Handler, percent


@pytest.mark.slow
def test_calls_to_ecos_stay_under_its_limit_from_one_run_to_the_next(fetch, server, monkeypatch):
    """The clock stands still but for the pauses, so nothing else keeps the calls apart."""
    calls, answer = [], Handler.as_the_guide_says
    monkeypatch.setenv("ECOS_API_KEY", "sample")
    monkeypatch.setattr(pacing.time, "time", lambda: 1.8e9 + sum(server.pauses))
    monkeypatch.setattr(Handler, "as_the_guide_says", lambda own: calls.append(sum(server.pauses)) or answer(own))
    said = [fetch("ecos", "--from", "2024-01-02") for _ in range(6)]  # 54 calls each
    assert [(code, "Waiting 180 seconds" in text) for code, text in said] == [(0, False)] * 4 + [(0, True), (0, False)]
    assert len(calls) == 324
    assert max(sum(start <= each < start + 179 for each in calls) for start in calls) == 250


def test_ecos_reads_back_as_a_history_and_a_market(fetch, server, out):
    server.blank = DAYS[3:4]
    assert fetch("ecos", "--from", "2024-01-02")[0] == 0
    found, days = read_rate_file(out), DAYS[:3] + DAYS[4:]
    assert (found.labels, found.dates.tolist()) == (list(central_bank.ITEMS), days)
    assert found.rates.tolist() == [[float(percent(code, day) + "e-2") for code in NAMES] for day in days]
    market = read_market([out], date(2024, 1, 4)).market
    assert (market.ktb[3], market.msb[1], market.cd, market.call) == (0.03024, 0.03094, 0.03114, 0.03124)
    assert market.sectors["회사채AA-"] == {3: 0.03134}
    assert (market.sectors["회사채BBB-"], market.sectors["산금채"]) == ({3: 0.03144}, {1: 0.03154})
    assert (list(market.sectors["CP"].values()), market.rate("KOFR")) == ([0.03164], 0.03174)
    assert market.fixings_of("KOFR") == dict(zip(DAYS, (0.03172, 0.03173, 0.03174), strict=False))


def test_the_sample_key_is_paged_by_tens(fetch, server, out, monkeypatch):
    monkeypatch.setenv("ECOS_API_KEY", "sample")
    assert fetch(*ECOS_3Y)[0] == 0
    assert [path.split("/")[6:8] for path, _ in server.asked] == [["1", "10"], ["11", "20"], ["21", "30"]]
    assert read_rate_file(out).dates.tolist() == DAYS


def test_an_item_with_another_name_is_refused_until_its_code_is_given(fetch, server, out):
    server.names |= {"010200000": "국고채(5년)", "010200001": "국고채(3년)"}
    code, said = fetch(*ECOS_3Y)
    assert (code, "국고채(5년)" in said, out.exists()) == (1, True, False)
    assert fetch(*ECOS_3Y, "--series", "3Y=010200001")[0] == 0
    assert read_rate_file(out).rates[0].tolist() == [0.03032]
