"""Writes a workbook with openpyxl or XlsxWriter, or reads one with openpyxl."""
import datetime
import json
import sys

import openpyxl
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904


def rows():
    yield ["label", "size", "name", "at", "flag", "took"]
    for k in range(40):
        at = datetime.datetime(2024, 1, 31, 6) + datetime.timedelta(days=k, seconds=61 * k)
        name = ["=1+1", "größer", "007", "a & <b>"][k % 4]
        yield [k % 2, None if k == 5 else k / 8, name, at, k % 3 == 0, datetime.timedelta(hours=30 + k)]


def with_openpyxl(path, from1904):
    book = openpyxl.Workbook()
    if from1904:
        book.epoch = CALENDAR_MAC_1904
    for row in rows():
        book.active.append(row)
    for cell in book.active["C"]:
        cell.data_type = "s"
    book.save(path)


def with_xlsxwriter(path, from1904):
    with xlsxwriter.Workbook(path, {"date_1904": from1904, "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        formats = {3: book.add_format({"num_format": "dd/mm/yy hh:mm"}), 5: book.add_format({"num_format": "[h]:mm"})}
        for at, row in enumerate(rows()):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, formats.get(column))


def read(path):
    sheet = openpyxl.load_workbook(path).worksheets[0]
    return [[[cell.data_type, str(cell.value)] for cell in row] for row in sheet.iter_rows()]


request = json.load(sys.stdin)
if "writer" in request:
    {"openpyxl": with_openpyxl, "xlsxwriter": with_xlsxwriter}[request["writer"]](request["path"], request["from1904"])
print(json.dumps(read(request["path"])))
