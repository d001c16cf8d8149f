"""Write small workbooks and Parquet files whose one long text would take gigabytes if each row had a copy."""

import struct
import zipfile

import numpy as np
import pyarrow
import xlwt
from pyarrow import parquet

ROWS = 60_000
TEXT = "é" * 32_000
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def save_zipped(extension: str, book: str | bytes, texts: str | bytes, sheet: str | bytes) -> None:
    part = "bin" if extension == "xlsb" else "xml"

    def relation(kind: str, target: str) -> str:
        element = f'<Relationship Id="r" Type="{RELATIONS}/{kind}" Target="{target}"/>'
        return f"<Relationships>{element}</Relationships>"

    with zipfile.ZipFile(f"long.{extension}", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("_rels/.rels", relation("officeDocument", f"xl/workbook.{part}"))
        archive.writestr(f"xl/_rels/workbook.{part}.rels", relation("worksheet", f"worksheets/a.{part}"))
        archive.writestr(f"xl/workbook.{part}", book)
        archive.writestr(f"xl/sharedStrings.{part}", texts)
        archive.writestr(f"xl/worksheets/a.{part}", sheet)


def save_xlsx() -> None:
    book = f'<workbook xmlns:r="{RELATIONS}"><sheets><sheet name="Sites" r:id="r"/></sheets></workbook>'
    rows = '<row><c t="s"><v>0</v></c></row>' * ROWS
    save_zipped(
        "xlsx",
        book,
        f"<sst><si><t>{TEXT}</t></si></sst>",
        f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    )


def save_xlsb() -> None:
    def packed(number: int) -> bytes:
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + packed(number >> 7)

    def record(kind: int, data: bytes = b"") -> bytes:
        return packed(kind) + packed(len(data)) + data

    def wide(text: str) -> bytes:
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    book = record(0x9C, bytes(8) + wide("r") + wide("Sites")) + record(0x90) + record(0x84)
    texts = record(0x9F, struct.pack("<II", 1, 1)) + record(0x13, b"\0" + wide(TEXT))
    rows = b"".join(record(0, struct.pack("<I", row)) + record(7, bytes(12)) for row in range(ROWS))
    save_zipped("xlsb", book, texts, record(0x94, bytes(16)) + record(0x91) + rows + record(0x92))


def save_xls() -> None:
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    # Each of the texts before the repeated one is cut by the end of a record.
    for row, text in enumerate(["a" * 9_000, "東" * 9_000, *[TEXT] * ROWS]):
        sheet.write(row, 0, text)
    book.save("long.xls")


def save_ods() -> None:
    row = f"<table-row number-rows-repeated='{ROWS}'><table-cell><p>{TEXT}</p></table-cell></table-row>"
    with zipfile.ZipFile("long.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("META-INF/manifest.xml", "")
        archive.writestr("content.xml", f"<body>{' ' * 20_000_000}<table name='Sites'>{row}</table></body>")


def save_parquet() -> None:
    texts = pyarrow.DictionaryArray.from_arrays(np.zeros(ROWS, np.int32), [TEXT])
    parquet.write_table(pyarrow.table({"note": texts}), "long.parquet")
    one_row = pyarrow.ListArray.from_arrays([0, ROWS], texts)
    parquet.write_table(pyarrow.table({"note": one_row}), "list.parquet")
    plain = pyarrow.table({"note": pyarrow.chunked_array([["a" * 1_000_000]] * 1_000)})
    parquet.write_table(plain, "plain.parquet", use_dictionary=False, compression="zstd")
    delta = {"note": "DELTA_BYTE_ARRAY"}
    parquet.write_table(
        plain, "delta.parquet", use_dictionary=False, column_encoding=delta, data_page_size=1 << 30
    )


if __name__ == "__main__":
    for save in (save_xlsx, save_xlsb, save_xls, save_ods, save_parquet):
        save()
