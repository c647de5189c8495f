"""The limits past which a file is refused, so that a damaged or hostile one cannot exhaust the machine."""

from graphrank.errors import InputError

MEGABYTE = 1 << 20

LINE_BYTES = 16 * MEGABYTE
COLUMNS = 100_000
LINES_IN_A_CELL = 1000
UNPACKED_BYTES = 32 * 1024 * MEGABYTE
UNPACKED_BYTES_AT_ANY_RATIO = 64 * MEGABYTE
PACKING_RATIO = 200
PACKING_LAYERS = 4
UNLISTED_NODES = 10_000_000
EMPTY_CELLS = 50_000_000
EMPTY_SHEET_ROWS = 1 << 20  # all the rows that Excel has
NESTING = 100
MEMBER_NAME_CHARACTERS = 4096
CELLS_PER_BYTE = 20


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    """Refuse compressed data that has grown too large, or by more than any real network does."""
    if unpacked > UNPACKED_BYTES:
        cause = f"more than {UNPACKED_BYTES // MEGABYTE // 1024} GB"
    elif unpacked > max(UNPACKED_BYTES_AT_ANY_RATIO, PACKING_RATIO * packed):
        cause = f"more than {PACKING_RATIO} times its size"
    else:
        return
    raise InputError(f"{name} unpacks to {cause}, which is the limit. If you trust the file, unpack it first.")


def check_received(name: str, unpacked: int, most: int | None) -> None:
    """Refuse a file from someone else that unpacks to more than they may send."""
    if most is not None and unpacked > most:
        raise InputError(
            f"{name} unpacks to more than {most / 1e6:,g} MB, the limit for an upload. Use graphrank load."
        )


def check_declared_nodes(where: str, declared: int, file_bytes: int) -> None:
    """Refuse a count of nodes that the file is far too short to mention."""
    if declared > UNLISTED_NODES + file_bytes:
        raise InputError(
            f"{where}: the file declares {declared:,} nodes. The limit is {UNLISTED_NODES:,} more than it has room "
            "to list. Correct the count."
        )


def check_table_cells(name: str, rows: int, columns: int, file_bytes: int) -> None:
    """Refuse a table whose short rows, once filled up to its width, would dwarf the file."""
    if rows * columns > EMPTY_CELLS + CELLS_PER_BYTE * file_bytes:
        raise InputError(
            f"{name} has {columns:,} columns, and leaves more cells empty than the limit of {EMPTY_CELLS:,}. "
            "Remove any stray cell on the right, or save it as a list of edges."
        )


def check_attribute_cells(name: str, cells: int, file_bytes: int) -> None:
    """Refuse attributes that so few nodes or edges share that their table would dwarf the file."""
    if cells > MEGABYTE + CELLS_PER_BYTE * file_bytes:
        raise InputError(
            f"{name} has so many different attributes that they would fill {cells:,} cells. The limit is "
            f"{CELLS_PER_BYTE} for each byte of the file. Export it with fewer."
        )
