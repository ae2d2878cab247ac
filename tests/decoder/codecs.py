"""format-codecs.md: the table of codecs, and those that take only a few lines."""
from collections.abc import Sequence

import zstandard

from .basics import Cursor, FormatError, clamp, packed_size, require, unpack
from .binned import decode_binned
from .bwt import decode_bwt
from .cohort import Panel, Source
from .light import decode_light
from .lines import decode_lines
from .names import decode_tokenised
from .nodes import NodeDecoder, built_in_model
from .rans import decode_rans
from .script import decode_script
from .text import decode_text
from .tiles import decode_tiles

RAW, ZSTD, BWT, LIGHT, TEXT, MODEL, RANS, NAMES, BINNED, REPEATS, TILES, LINES = 0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 15, 16


def decode(codec: int, coded: bytes, count: int, bits: int, primer: bytes = b"", lengths: Sequence[int] = ()) -> bytes:
    """`count` symbols, one to a byte. `lengths` are those of the records for headers, and of the reads for scores."""
    if count == 0:
        return b""
    if codec == RAW:
        return unpack(coded, bits, count)
    if codec == ZSTD:
        return unpack(decode_zstd(coded, primer), bits, count)
    if codec == BWT:
        return unpack(decode_bwt(coded, packed_size(count, bits), bits), bits, count)
    if codec == LIGHT and bits == 2:
        return decode_light(coded, count)
    if codec == TEXT and bits == 8:
        return decode_text(coded, count, primer)
    if codec == RANS:
        return unpack(decode_rans(coded), bits, count)
    if codec == BINNED and bits == 8:
        return unpack(decode_binned(coded, count, lengths), bits, count)
    if codec == NAMES and bits == 8:
        return unpack(decode_names(coded, primer), bits, count)
    if codec == LINES and bits == 8:
        return decode_lines(coded, count, primer, lengths)
    if codec == REPEATS and bits == 2:
        return decode_repeats(coded, count)
    if codec == TILES and bits == 2:
        return decode_tiles(coded, count)
    raise FormatError(f"codec {codec} is not supported for symbols of {bits} bits")


def decode_zstd(coded: bytes, primer: bytes) -> bytes:
    prefix = zstandard.ZstdCompressionDict(primer, dict_type=zstandard.DICT_TYPE_RAWCONTENT) if primer else None
    return zstandard.ZstdDecompressor(dict_data=prefix).decompressobj().decompress(coded)


def decode_names(coded: bytes, primer: bytes) -> bytes:
    cursor = Cursor(coded)
    method, body = cursor.byte(), cursor.rest()
    require(method < 2, f"method {method} of the names codec is unknown")
    return decode_zstd(body, primer) if method else decode_tokenised(body)


def decode_repeats(coded: bytes, count: int) -> bytes:
    cursor = Cursor(coded)
    codec, literal_count = cursor.byte(), cursor.varint()
    literals = Cursor(decode(codec, cursor.sized(), literal_count, 2))
    coder, bases = NodeDecoder(cursor.rest(), built_in_model()), bytearray()
    while (at := len(bases)) < count:
        _, stretch = decode_script(coder, Source(bases, parts=[range(at)], pool_start=at), Panel(), literals.take)
        require(len(stretch) == min(clamp(at // 64 * 4, 2048, 2**18), count - at), "a stretch has the wrong length")
        bases += stretch
    return bytes(bases)
