"""How fetched rates join a history that a desk already has."""

import csv
from datetime import date

import pytest

from addin.commands.fetch.history_file import HistoryFile
from pricing.errors import Impossible
from tests.addin.commands.fetch.services import (
    DAYS,
    ECOS_3Y,
)


def test_an_update_keeps_the_files_own_columns_units_and_order(fetch, server, out):
    own = "일자,메모,국고채 3년(%),KOSPI,변화\n2024.01.25,금통위,3.9,2470.3,-0.5\n2023.12.28,,3.154,2655.3,-\n"
    out.write_text(own, "cp949")
    code, said = fetch("ecos", "--series", "3Y,CD")
    assert (code, "3Y on 2024-01-25 from 3.900% to 3.025%" in said) == (0, True)
    assert list(csv.reader(out.read_text("utf-8-sig").splitlines())) == [
        ["일자", "메모", "국고채 3년(%)", "KOSPI", "변화", "CD (%)"],
        ["2024-01-26", "", "3.026", "", "", "3.116"],
        ["2024-01-25", "금통위", "3.025", "2470.3", "-0.5", "3.115"],
        ["2023-12-28", "", "3.154", "2655.3", "", ""],
    ]
    before, server.blank = out.read_bytes(), DAYS
    assert fetch("ecos", "--from", "2024-01-02")[0] == 0
    assert out.read_bytes() == before


def test_updating_in_steps_gives_the_file_of_one_step(fetch, out):
    fetch("ecos", "--from", "2024-01-02")
    whole = out.read_bytes()
    out.unlink()
    assert "--from" in fetch("ecos")[1]
    for flags in (("--from", "2024-01-10", "--to", "2024-01-15"), (), ("--from", "2024-01-02", "--to", "2024-01-11")):
        assert fetch("ecos", *flags)[0] == 0
    assert out.read_bytes() == whole


@pytest.mark.parametrize(
    "content",
    [
        "bond,face\n23-10,100억\n",
        "Rates\ndate,3Y\n2024-01-02,3.2\n",
        ",2024-01-02,2024-01-03\n3Y,3.2,3.3\n",
        "date,tenor,yield\n2024-01-02,3Y,3.2\n2024-01-03,3Y,3.3\n",
        "date,3Y\n2023-11,3.7\n2023-12,3.3\n",
    ],
    ids=range(5),
)
def test_a_file_that_is_no_plain_daily_history_is_left_alone(fetch, server, out, content):
    out.write_text(content, "utf-8")
    code, said = fetch(*ECOS_3Y)
    assert (code, "is unchanged" in said, out.read_text("utf-8"), server.asked) == (1, True, content, [])


def test_a_fetched_rate_that_is_ten_times_its_neighbours_is_not_written(tmp_path):
    (path := tmp_path / "history.csv").write_text("date,3Y\n2024-01-02,0.0324\n2024-01-03,0.0324\n2024-01-04,0.0324\n")
    assert HistoryFile.at(path).updated({"3Y": {date(2024, 1, 5): 0.04}})[0][-1] == ["2024-01-05", 0.04]
    with pytest.raises(Impossible, match=r"3Y on 2024-01-05 is 35\.000%"):
        HistoryFile.at(path).updated({"3Y": {date(2024, 1, 5): 0.35}})
