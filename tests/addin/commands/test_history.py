import openpyxl

from tests.addin.tables.samples import write
from tests.support import market_file

RATES = "일자,국고채(3년),=1+1\n2024.1.3,3.278,-\n2024.1.2,3.24,3.83\n"
UNDERSTOOD = "date,3Y,'=1+1\n2024-01-02,0.0324,0.0383\n2024-01-03,0.03278,\n"


def test_csv_holds_the_table_alone(ktb, tmp_path):
    code, out, err = ktb("history", write(tmp_path, RATES), "--format", "csv")
    assert (code, out) == (0, UNDERSTOOD)
    assert "Read as percent" in err


def test_it_writes_the_table_but_never_over_its_input(ktb, tmp_path):
    source = write(tmp_path, RATES)
    assert ktb("history", source, "-o", tmp_path / "clean.csv")[0] == 0
    assert (tmp_path / "clean.csv").read_text("utf-8-sig") == UNDERSTOOD
    assert ktb("history", source, "-o", source)[0] == 1
    assert source.read_text("utf-8") == RATES


def test_a_missing_file_is_one_line(ktb, tmp_path):
    code, out, err = ktb("history", tmp_path / "none.csv")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert "no such file" in err


def test_the_workbook_holds_the_ktb_tenors(ktb, tmp_path):
    code, out, _ = ktb("history", market_file("files/history_kofia.xls"), "-o", tmp_path / "study.xlsx", "--verbose")
    sheet = openpyxl.load_workbook(tmp_path / "study.xlsx", data_only=True)["History"]
    assert code == 0
    assert "These are not KTB tenors, and are ignored: 회사채" in out
    assert [cell.value for cell in sheet[4] if cell.value] == ["date", "3Y", "5Y", "10Y"]
    assert (sheet["B44"].value.isoformat()[:10], sheet["C44"].value) == ("2016-07-22", 0.01227)


def test_a_workbook_needs_three_tenors(ktb, tmp_path):
    code, _, err = ktb("history", write(tmp_path, RATES), "-o", tmp_path / "study.xlsx")
    assert code == 1
    assert "needs 3 KTB tenors" in err
