import io

import openpyxl
import pytest
import xlsxwriter
from game_tables import GAME, ROWS, patched, with_cell, workbook

pytestmark = pytest.mark.filterwarnings("error")
SAVED_BY_A_SPREADSHEET = (b'fullCalcOnLoad="1"', b"")


def written(change, mode="auto"):
    """The game as XlsxWriter saves it, after `change(sheet)`."""
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        change(sheet)
    return data.getvalue()


def edited(data, change):
    change(book := openpyxl.load_workbook(io.BytesIO(data)))
    book.save(result := io.BytesIO())
    return result.getvalue()


@pytest.mark.parametrize("mode", ["auto", "manual", "auto_except_tables"])
@pytest.mark.parametrize(
    ("change", "row"),
    [
        (lambda sheet: sheet.write_formula("B2", "=4+5"), 2),
        (lambda sheet: sheet.write_formula("B2", "=4+5", None, ""), 2),
        (lambda sheet: sheet.write_array_formula("B2:B4", "{=E2:E4}", None, 5), 3),
        (lambda sheet: sheet.write_array_formula("A4:B4", "{=A3:B3}", None, "x"), 4),
        (lambda sheet: sheet.write_dynamic_array_formula("B2:B4", "=E2:E4", None, 5), 3),
    ],
)
def test_a_scripts_placeholder_is_no_zero(read, mode, change, row):
    with pytest.raises(ValueError, match=f"Row {row}, column defender_covered: the formula has no"):
        read(written(change, mode))


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_a_script_may_supply_results_and_plain_zeros(read, mode):
    def change(sheet):
        sheet.write_formula("B2", "=4+5", None, 9)
        sheet.write_array_formula("F2:F4", "{=E2:E4}")
        sheet.write("B3", 0)

    assert read(written(change, mode)).defender_covered.tolist() == [9, 0, 6]


def test_formulas_without_results_are_refused_whatever_the_workbook_asks(read):
    with pytest.raises(ValueError, match="Row 5, column target: the formula"):
        read(patched(workbook(game=[*ROWS, ["=A2"] * 5]), SAVED_BY_A_SPREADSHEET))


def test_formulas_that_give_empty_text_make_an_empty_row(read):
    data = workbook(game=[*ROWS, ['=""']])
    assert read(patched(data, SAVED_BY_A_SPREADSHEET, (b'r="A5"', b'r="A5" t="str"'))) == GAME


@pytest.mark.parametrize("settings", [b'calcId="191029" calcMode="manual"', b""])
def test_a_zero_that_may_be_stale_gets_a_warning(read, settings):
    data = written(lambda sheet: sheet.write_formula("B2", "=4+5"))
    with pytest.warns(UserWarning, match="Row 2, column defender_covered: .* never"):
        read(patched(data, (b'calcId="124519" fullCalcOnLoad="1"', settings)))


def test_strict_open_xml(read):
    strict = [
        (b"schemas.openxmlformats.org/%s/2006/" % part, b"purl.oclc.org/ooxml/%s/" % part)
        for part in (b"spreadsheetml", b"officeDocument")
    ]
    data = written(lambda sheet: None)
    assert read(patched(data, *strict, (b"<workbook ", b'<workbook conformance="strict" '))) == GAME


def test_an_escaped_carriage_return_is_a_line_end(read):
    def change(sheet):
        sheet.write_column("A1", ["target\r", "café\r\n", "web\r\nserver"])
        sheet.write("B2", "6.5\r")

    game = read(written(change))
    assert (game.names[:2], game.defender_covered[0]) == (("café", "web\nserver"), 6.5)


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_counts_only_if_it_is_the_only_game(load, state):
    def hide(book):
        book["old"].sheet_state = state

    reading = load(edited(workbook(old=with_cell(0), new=ROWS), hide))
    assert reading.game == GAME
    assert "hidden sheet 'old'" in reading.notes[0]
    assert load(edited(workbook(old=ROWS), hide)).game == GAME


def test_a_game_in_sight_is_not_passed_over_in_silence(read):
    other = [["target", "Rd", "Pd", "Pa", "Ra"], *with_cell(0)[1:]]
    with pytest.warns(UserWarning, match="from the sheet 'ours'. The sheet 'other'"):
        assert read(workbook(other=other, ours=ROWS)) == GAME


@pytest.mark.parametrize(("code", "is_noted"), [("0%", True), ("0.0%", True), ('0"%"', False)])
def test_a_percentage_counts_as_the_stored_number(load, code, is_noted):
    def change(book):
        book["game"]["B2"].number_format = code

    reading = load(edited(workbook(game=with_cell(0.05)), change))
    assert reading.game.defender_covered[0] == 0.05
    note = "Row 2, column defender_covered shows 5%, which counts as 0.05."
    assert reading.notes == (note,) * is_noted


def test_a_workbook_with_an_empty_fill(read):
    assert read(patched(workbook(game=ROWS), (b"<fill><patternFill/></fill>", b"<fill/>"))) == GAME
