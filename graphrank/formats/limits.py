"""Size limits on input, so that a damaged or malicious file cannot exhaust memory or time."""

from graphrank.errors import InputError

MEGABYTE = 1 << 20

LINE_BYTES = 16 * MEGABYTE
COLUMNS = 100_000
LINES_IN_A_CELL = 1000
UNPACKED_BYTES = 32 * 1024 * MEGABYTE
UNPACKED_BYTES_AT_ANY_RATIO = 64 * MEGABYTE
COMPRESSION_RATIO = 200
ARCHIVE_LAYERS = 4
UNLISTED_NODES = 10_000_000
EMPTY_CELLS = 50_000_000
EMPTY_SHEET_ROWS = 1 << 20  # all the rows that Excel has
NESTING = 100
MEMBER_NAME_CHARACTERS = 4096
CELLS_PER_BYTE = 20


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    """Guard against a decompression bomb, by the unpacked size and the compression ratio."""
    if unpacked > UNPACKED_BYTES:
        cause = f"more than {UNPACKED_BYTES // MEGABYTE // 1024} GB"
    elif unpacked > max(UNPACKED_BYTES_AT_ANY_RATIO, COMPRESSION_RATIO * packed):
        cause = f"more than {COMPRESSION_RATIO} times its size"
    else:
        return
    raise InputError(f"{name} unpacks to {cause}, which is the limit. If you trust the file, unpack it first.")


def check_upload(name: str, unpacked: int, max_bytes: int | None) -> None:
    """Refuse an uploaded file that unpacks to more than the upload limit."""
    if max_bytes is not None and unpacked > max_bytes:
        raise InputError(
            f"{name} unpacks to more than {max_bytes / 1e6:,g} MB, the limit for an upload. Use graphrank load."
        )


def check_declared_nodes(where: str, declared: int, file_bytes: int) -> None:
    """Refuse a declared node count that is far too large for the size of the file."""
    if declared > UNLISTED_NODES + file_bytes:
        raise InputError(
            f"{where}: the file declares {declared:,} nodes. The limit is {UNLISTED_NODES:,} more than it has room "
            "to list. Correct the count."
        )


def check_table_cells(name: str, rows: int, columns: int, file_bytes: int) -> None:
    """Refuse a table that would be far larger than its file once its short rows are padded."""
    if rows * columns > EMPTY_CELLS + CELLS_PER_BYTE * file_bytes:
        raise InputError(
            f"{name} has {columns:,} columns, and leaves more cells empty than the limit of {EMPTY_CELLS:,}. "
            "Remove any stray cell on the right, or save it as a list of edges."
        )


def check_attribute_cells(name: str, cells: int, file_bytes: int) -> None:
    """Refuse attributes so sparse that their table would be far larger than the file."""
    if cells > MEGABYTE + CELLS_PER_BYTE * file_bytes:
        raise InputError(
            f"{name} has so many different attributes that they would fill {cells:,} cells. The limit is "
            f"{CELLS_PER_BYTE} for each byte of the file. Export it with fewer."
        )
