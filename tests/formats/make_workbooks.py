"""Write one table of places as workbooks, in the ways that people keep and save it."""

import datetime
from typing import Any

import openpyxl
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

Rows = list[list[Any]]

HEADER = ["name", "code", "visits", "opened", "latitude", "longitude"]
PLACES: Rows = [
    ["Köln", "007", 12, datetime.date(2024, 2, 29), 50.9375, 6.95],
    ["São Paulo", "010", None, datetime.date(1999, 12, 31), -23.55, -46.625],
    ["Suva", "123", 3, None, -18.125, 178.425],
]
CLEAN = [HEADER, *PLACES]


def with_coordinates(header: list[str], cells: Rows) -> Rows:
    """Return the table with other columns for its coordinates."""
    return [HEADER[:4] + header, *(place[:4] + more for place, more in zip(PLACES, cells))]


def as_text(cell: Any) -> str | None:
    return None if cell is None else str(cell)


VARIANTS: dict[str, Rows] = {
    "clean": CLEAN,
    "title": [["Sites, 2024"], [], ["Source:", "survey"], [], *CLEAN],
    "margin": [[], *([None, None, *row] for row in CLEAN)],
    "gaps": [HEADER, [], PLACES[0], [], [], PLACES[1], HEADER, PLACES[2], [" "]],
    "units": [HEADER, [None, None, None, None, "degrees_north", "degrees_east"], *PLACES],
    "two-row-header": [[*HEADER[:4], "Position"], [None] * 4 + HEADER[4:], *PLACES],
    "missing": [[cell if cell is not None else "N/A" for cell in row] for row in CLEAN],
    "pasted": [[as_text(cell) for cell in row] for row in CLEAN],
    "commas": with_coordinates(
        ["Breite", "Länge"], [["50,9375", 6.95], [-23.55, "-46,625"], [-18.125, 178.425]]
    ),
    "angles": with_coordinates(
        ["Lat", "Long"],
        [["50°56'15\"N", "6°57'E"], ["23°33'S", "46°37'30\"W"], ["18°7'30\"S", "178°25'30\"E"]],
    ),
    "minutes": with_coordinates(
        ["Lat", "Min", "Sec", "N/S", "Lon", "Min", "Sec", "E/W"],
        [
            [50, 56, 15, "N", 6, 57, 0, "E"],
            [23, 33, 0, "S", 46, 37, 30, "W"],
            [18, 7, 30, "S", 178, 25, 30, "E"],
        ],
    ),
    "one-cell": with_coordinates(["GPS"], [[f"{place[4]}, {place[5]}"] for place in PLACES]),
}


def workbook(**sheets: Rows) -> Any:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def save_xls(name: str, rows: Rows) -> None:
    book = xlwt.Workbook()
    sheet, day = book.add_sheet("Sites"), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(
                row, column, cell, day if isinstance(cell, datetime.date) else xlwt.Style.default_style
            )
    book.save(name)


def main() -> None:
    """Files named same-* hold the clean table. The others each have a test of their own."""
    for name, rows in VARIANTS.items():
        workbook(Sites=rows).save(f"same-{name}.xlsx")
        save_xls(f"same-{name}.xls", rows)

    book = workbook(Notes=[["Read me"], ["Surveyed in", 2024]], Old=CLEAN[:2], Sites=CLEAN, Empty=[])
    book["Old"].sheet_state = "hidden"
    book.save("same-among-others.xlsx")
    book = workbook(Sites=CLEAN)
    book.epoch = CALENDAR_MAC_1904
    for row, place in enumerate(PLACES, 2):
        book["Sites"].cell(row, 2, int(place[1])).number_format = "000"
    book.save("same-formats.xlsx")

    book = workbook(Sites=CLEAN)
    book["Sites"]["XFD1048576"] = "stray"
    book.save("corner.xlsx")
    workbook(North=CLEAN[:2], South=[HEADER, *PLACES[1:]]).save("two.xlsx")
    workbook(Sites=[["Title"], [], *CLEAN, ["Bad", "1", 1, None, "#REF!", 7]]).save("bad.xlsx")
    workbook(Sites=[["x", "y"], [1.234, "2,5"], [5.678, "3,5"]]).save("decimals.xlsx")
    noon = datetime.datetime(2024, 2, 29, 12, 30)
    rows = [[7, 50, noon, noon.time(), True, "123"], [8, 51, noon.date(), None, False, "456"]]
    workbook(Sites=[["lon", "lat", "seen", "at", "open", "zip"], *rows]).save("types.xlsx")


if __name__ == "__main__":
    main()
