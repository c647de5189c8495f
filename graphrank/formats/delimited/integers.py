"""The quickest way through the commonest file: rows of plain integers, parsed with whole-array operations.

It needs only numpy, so that a command on such a file imports nothing else. Eight digits are read as one 64-bit word,
and become a number in three multiplications.
"""

import numpy as np

from graphrank._util.arrays import AnyArray, Int64Array
from graphrank._util.threads import in_threads
from graphrank.formats.tables.tabular import thread_count

_BLOCK_BYTES = 1 << 19  # so that a block's arrays stay in the processor's cache
_MOST_DIGITS = 18
_WORD = 8
_MARGIN = b"0" * 3 * _WORD
_LAST_DIGITS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * (_WORD - n) << 8 * (_WORD - n) for n in range(_WORD + 1)], np.uint64)
_LEAST_WITH_DIGITS = np.array([0, 0, *(10**power for power in range(1, _MOST_DIGITS))])


def integer_columns(data: bytes, start: int, end: int, delimiter: bytes, width: int) -> list[AnyArray] | None:
    """Return the columns of `data[start:end]`, or None unless each line is `width` plain integers, 0 or more."""
    separators = delimiter * (width - 1) + b"\n"
    spans, threads = [], thread_count(len(data))
    while start < end:
        stop = data.find(b"\n", start + _BLOCK_BYTES, end)
        spans.append((start, end if stop < 0 else stop))
        start = spans[-1][1] + 1

    def parsed(span: tuple[int, int]) -> AnyArray | None:
        values = _block_values(b"".join((_MARGIN, memoryview(data)[slice(*span)], b"\n")), separators)
        return values if values is None or values.max() >= 2**31 else values.astype(np.int32)

    if (first := parsed(spans[0])) is None:
        return None
    blocks = [first, *(block for block in in_threads(parsed, spans[1:], threads) if block is not None)]
    if len(blocks) < len(spans):
        return None
    return in_threads(lambda column: np.concatenate([block[column::width] for block in blocks]), range(width), threads)


def _block_values(block: bytes, separators: bytes) -> Int64Array | None:
    characters = np.frombuffer(block, np.uint8, offset=len(_MARGIN))
    ends = np.flatnonzero(characters - np.uint8(ord("0")) > 9)
    if characters.take(ends).tobytes() != separators * (len(ends) // len(separators)):
        return None
    lengths = ends - 1
    lengths[1:] -= ends[:-1]
    lengths[0] = ends[0]
    longest = int(lengths.max())
    if lengths.min() == 0 or longest > _MOST_DIGITS:
        return None
    values = _eight_digits(block, ends, lengths, 0)
    for later in range(_WORD, longest, _WORD):
        values += _eight_digits(block, ends, lengths, later) * 10**later
    return None if (values < _LEAST_WITH_DIGITS.take(lengths)).any() else values  # 007 is not the id 7


def _eight_digits(block: bytes, ends: Int64Array, lengths: Int64Array, later: int) -> Int64Array:
    """Return the value of the eight digits of each number that stand before its last `later` ones."""
    offset = len(_MARGIN) - _WORD - later
    words = np.ndarray((len(block) - len(_MARGIN),), "<u8", block, offset, strides=(1,))[ends]
    words &= _LAST_DIGITS.take(lengths - later if later else lengths, mode="clip")
    for bits, mask in ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)):
        words *= np.uint64((10 ** (bits // 8) << bits) + 1)
        words >>= np.uint64(bits)
        words &= np.uint64(mask)
    return np.asarray(words.view(np.int64))
