"""The second decoder reads what the codecs `names` and `rans-o1` take from CRAM."""
import ctypes
import random

import pytest

from decoding import compressed

from decoder import Archive, FormatError, names
from decoder.arithmetic import arithmetic
from decoder.binned import decode_binned
from decoder.cram import BZIP2, ORDER_1, PACKED, PLAIN, RUNS, STRIPES, WIDE, decode_stream
from decoder.rans import decode_rans, rans


def headers(rng):
    """With counters, numbers that are padded or random, words, missing fields and duplicates."""
    made, tile = [], 1101
    for i in range(1, 300):
        tile += rng.random() < 0.05
        made.append(rng.choice([b"A00:7:HXX:1:%d:%d:%05d %d:N:0:%s" % (tile, rng.randrange(30000), 7 * i, i % 2 + 1,
                                                                       rng.choice([b"ACGT", b"TTAGC"])),
                                b"SRR12.%d %d length=%d" % (i, i, rng.choice([0, 99, 151])),
                                b"x-%d" % rng.randrange(2**40), *made[-3:-2]]))
    return made


def encoded(function, data, flags):
    """By htscodecs, which the program calls too. Which of the flags it tries for names depends on its version."""
    out = ctypes.create_string_buffer(2 * len(data) + (1 << 20))
    size, encode = ctypes.c_uint(len(out)), getattr(ctypes.CDLL("libhtscodecs.so.2"), function)
    encode.restype = ctypes.c_void_p
    assert encode(data, len(data), out, ctypes.byref(size), flags)
    return out.raw[:size.value]


def runs_of(letters):
    rng = random.Random(letters)
    return b"".join(bytes([3 * rng.randrange(letters)]) * rng.choice([1, 1, 2, 4, 7, 12]) for _ in range(450)) + b"\0"


@pytest.mark.parametrize("level, coder", [("fast", rans), ("default", arithmetic)])
def test_names(tmp_path, monkeypatch, level, coder):
    kinds, coders, read_token, decode = set(), set(), names.read_token, names.decode_stream
    monkeypatch.setattr(names, "read_token", lambda kind, *rest: kinds.add(kind) or read_token(kind, *rest))
    monkeypatch.setattr(names, "decode_stream", lambda coded, used: coders.add(used) or decode(coded, used))
    content = b"".join(b"@%s\nA\n+\nI\n" % header for header in headers(random.Random(1)))
    file = compressed(tmp_path, content, "--level", level, "--codec=hdr=names", "--codec=nuc=raw", "--codec=qual=raw",
                      codecs=["hdr=names"])
    assert Archive(file).get("x") == content and coders == {coder}
    assert kinds >= {names.STRING, names.CHAR, names.DIGITS, names.DIGITS0, names.DELTA, names.DELTA0, names.MATCH}


@pytest.mark.parametrize("flags, letters", [(0, 40), (ORDER_1, 3), (ORDER_1, 80), (ORDER_1 | WIDE, 5), (STRIPES, 40),
                                            (PACKED, 1), (PACKED, 2), (PACKED, 4), (PACKED | ORDER_1, 5)])
def test_options_of_rans(flags, letters):
    coded = encoded("rans_compress_to_4x16", runs_of(letters), flags)
    assert coded[0] & ~PLAIN == flags and decode_stream(coded, rans) == runs_of(letters)


@pytest.mark.parametrize("flags, letters", [(0, 40), (ORDER_1, 40), (RUNS, 40), (RUNS | ORDER_1, 5), (PACKED, 16),
                                            (PACKED | RUNS | ORDER_1, 2), (PACKED | BZIP2, 16),
                                            (PACKED | RUNS | ORDER_1 | STRIPES, 4)])
def test_options_of_the_arithmetic_coder(flags, letters):
    data = runs_of(letters) * 4  # enough for counts to be halved
    coded = encoded("arith_compress_to", data, flags)
    assert coded[0] == flags and decode_stream(coded, arithmetic) == data


def test_packing_of_no_letters_is_none():
    assert decode_stream(bytes([PACKED | PLAIN, 3, 0, 3]) + b"abc", rans) == b"abc"


def test_binned_without_a_model_is_rans():
    data = runs_of(80)
    assert decode_binned(b"\0" + encoded("rans_compress_to_4x16", data, ORDER_1), len(data), []) == data


def test_damaged_streams_are_refused():
    coded = encoded("rans_compress_to_4x16", runs_of(5), ORDER_1)
    with pytest.raises(FormatError, match="ends early"):
        decode_rans(coded[:-20])
    with pytest.raises(FormatError, match="other flags"):
        decode_rans(bytes([RUNS]) + coded[1:])
