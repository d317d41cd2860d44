import csv
import io
import zipfile
from datetime import UTC, datetime

import openpyxl
import pytest

from bot.documents import spreadsheets
from bot.documents.spreadsheets import Table, as_csv, as_xlsx

FORMULAS = ["=1+1", "+81-3", "-2+3", "@SUM(A1)", "＝1+1", "＋1", "－1", "＠A1", " =1", "\t=1", "\n=1", "\x00=1"]


def from_csv(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def workbook(*tables):
    return openpyxl.load_workbook(io.BytesIO(as_xlsx(tables)))


def test_a_csv_has_the_mark_and_the_line_ends_that_excel_needs():
    row = ['髙島屋𠮷, "本"店', datetime(2026, 9, 7, 22, 5, tzinfo=UTC), -3, None]
    data = as_csv(Table("", ["拠点", "時刻", "数", "空"], [row]))
    assert data.decode() == '\ufeff拠点,時刻,数,空\r\n"髙島屋𠮷, ""本""店",2026-09-08 07:05:00,-3,\r\n'


@pytest.mark.parametrize("text", FORMULAS)
def test_no_field_of_a_csv_is_a_formula(text):
    assert from_csv(as_csv(Table("", [text], [[text]]))) == [["'" + text.strip("\x00")]] * 2


def test_no_cell_of_a_workbook_is_a_formula_and_its_text_is_kept():
    texts = [*FORMULAS, "#N/A", "0012"]
    table = Table("拠点", texts, [texts])
    for row in workbook(table).active.rows:
        assert [(cell.value, cell.data_type) for cell in row] == [(text.strip("\x00"), "s") for text in texts]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(as_xlsx([table]))).read("xl/worksheets/sheet1.xml")


def test_a_time_is_a_date_in_jst_in_a_column_wide_enough_to_show_it():
    sheet = workbook(Table("記録", ["時"], [[datetime(2026, 9, 7, 22, 5, tzinfo=UTC)]])).active
    assert (sheet["A2"].value.isoformat(), sheet.column_dimensions["A"].width) == ("2026-09-08T07:05:00", 21)


def test_a_cell_of_several_lines_shows_them_in_a_column_as_wide_as_the_longest():
    sheet = workbook(Table("記録", ["宛"], [["本部\n新宿店の店長"]])).active
    assert (sheet["A2"].alignment.wrap_text, sheet.column_dimensions["A"].width) == (True, 14)


def test_what_excel_would_refuse_to_open_is_left_out():
    sheet = workbook(Table("a/b:[c]" + "長" * 40, ["x"], [["a\x0b\uffff\ud800b"], ["長" * 40_000]])).active
    assert (sheet.title, sheet["A2"].value, sheet["A3"].value[-2:]) == ("a b c " + "長" * 23, "ab", "長…")


def test_a_table_too_long_for_one_sheet_goes_on_in_another(monkeypatch):
    monkeypatch.setattr(spreadsheets, "_SHEET_ROWS", 3)
    book = workbook(Table("記録", ["数"], [[1], [2], [3]]), Table("空", ["数"], []))
    assert {sheet.title: [value for (value,) in sheet.values] for sheet in book} == {
        "記録": ["数", 1, 2],
        "記録1": ["数", 3],
        "空": ["数"],
    }
