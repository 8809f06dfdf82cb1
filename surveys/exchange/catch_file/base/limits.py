"""How large a file may be. Past these, reading would take more memory than a laptop has."""

from surveys.exchange.catch_file.base.problems import BadFile, Fault

MEGABYTE = 1_000_000
MOST_BYTES = 500 * MEGABYTE
MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
MOST_UNPACKED_BYTES = 1000 * MEGABYTE
# A sheet is held as a rectangle, however few of its cells are filled.
MOST_SHEET_CELLS = 30_000_000
# Sheets with more cells than this for each value are sparse, and share a far lower limit.
MOST_CELLS_PER_VALUE = 50
MOST_CELLS_OF_SPARSE_SHEETS = 3_000_000
# The limit of Python's CSV reader, and four times Excel's.
MOST_CELL_CHARACTERS = 131_072
LINES_SEARCHED_FOR_HEADER = 100


def check_bytes(size: int) -> None:
    _check(size, MOST_BYTES, "bytes", "Split it by site or by year.")


def check_rows(rows: int) -> None:
    _check(rows, MOST_ROWS, "rows", "Split it by site or by year.")


def check_fish(fish: int) -> None:
    _check(fish, MOST_ROWS, "catch rows, once its counts are written out", "Split it.")


def check_columns(columns: int) -> None:
    _check(columns, MOST_COLUMNS, "columns", "Delete those that are not needed.")


def check_unpacked(size: int) -> None:
    _check(size, MOST_UNPACKED_BYTES, "bytes when unpacked", "Save the catches as CSV.")


def check_range(rows: int, columns: int) -> None:
    advice = "Delete any stray cells beyond the table, or save the table as CSV."
    _check(rows, MOST_ROWS, "rows in a sheet", advice)
    _check(columns, MOST_COLUMNS, "columns in a sheet", advice)
    _check(rows * columns, MOST_SHEET_CELLS, "cells in a sheet's range", advice)


def describe_long_cell(line: int) -> Fault:
    return Fault(
        f"A cell is too long: it has over {MOST_CELL_CHARACTERS:,} characters. Shorten it.", line
    )


def _check(found: int, most: int, what: str, advice: str) -> None:
    if found > most:
        raise BadFile(Fault(f"The file is too large: it has over {most:,} {what}. {advice}"))
