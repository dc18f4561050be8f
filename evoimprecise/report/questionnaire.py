"""A blank workbook for the experts, which reads back as an evidence table."""

from collections.abc import Mapping
from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from evoimprecise.study.parameters import Parameter

QUESTIONNAIRE = "questionnaire.xlsx"
# The help is in comments, so that every cell belongs to the table.
_COLUMNS = {
    "parameter": "Answer in one way for each parameter. Leave a row blank if you have no opinion.",
    "unit": "The unit of your numbers. Change it if you think in another, such as years.",
    "expert": "Your name. Or leave this column blank, and give the sheet your name.",
    "low": "Either: the least value that you think possible.",
    "most likely": "Optional, with low and high: the value that you think most likely.",
    "high": "The greatest value that you think possible.",
    "5%": "Or: a value that the truth lies below with a chance of 1 in 20.",
    "50%": "A value that the truth is as likely to lie below as above.",
    "95%": "A value that the truth lies above with a chance of 1 in 20.",
    "note": "What your answer rests on.",
}


def write_questionnaire(path: Path, parameters: Mapping[str, Parameter]) -> None:
    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "expert", "C2"
    for column, (heading, hint) in enumerate(_COLUMNS.items(), 1):
        cell = sheet.cell(1, column, heading)
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDEBF7")
        cell.comment = Comment(hint, "evoimprecise", height=90, width=280)
        sheet.column_dimensions[cell.column_letter].width = 40 if heading == "note" else 14
    sheet.column_dimensions["A"].width = max(14, *(len(name) + 2 for name in parameters))
    for row, (name, parameter) in enumerate(parameters.items(), 2):
        for column, text in enumerate((name, parameter.unit), 1):
            if text:
                sheet.cell(row, column, text).data_type = "s"  # never a formula
    book.save(path)
