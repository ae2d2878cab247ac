"""format-archive.md, "Parity": takes the frames out of a sound file, and checks them against its chunks."""
import struct

from .basics import ceil_div, require, u64, xxh

CHUNK, FRAME = 8192, 1024


def times(a: int, b: int) -> int:
    product = 0
    for bit in range(8):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ 0x11D * (a >> 7)
    return product


def hint(unit: bytes) -> bytes:
    crc = 0xFFFF
    for byte in unit:
        crc ^= byte << 8
        for _ in range(8):
            crc = crc << 1 ^ 0x18BB7 * (crc >> 15)
    return crc.to_bytes(2, "little")


def content_of_frames(data: bytes, percent: int, span: int) -> bytes:
    checks, unit = min(255 * percent // (100 + percent), 32), 64 if span < 2**19 else 256
    while unit < 4096 and 24576 * unit <= span:
        unit *= 2
    stripes = max(ceil_div(span // unit, 100 * checks // percent), ceil_div(3072, checks * unit))
    units = [data[at:at + unit].ljust(unit, b"\0") for at in range(0, len(data), unit)]
    inverses = {a: b for a in range(256) for b in range(256) if times(a, b) == 1}
    products = {a: bytes(times(inverse, b) for b in range(256)) for a, inverse in inverses.items()}
    parity = b""
    for place in range(checks * stripes):
        total = 0
        for row, one in enumerate(units[(len(units) + place) % stripes::stripes]):
            total ^= int.from_bytes(one.translate(products[place // stripes ^ checks + row]), "little")
        parity += total.to_bytes(unit, "little")
    return parity + b"".join(map(hint, units))


def chunks_of(file: bytes) -> bytes:
    percent, _, _, span_chunks, _, size = struct.unpack_from("<BBHIIQ", file, len(file) - FRAME + 4)
    span, chunks, at = span_chunks * CHUNK, b"", 0
    while len(chunks) < size:
        data = file[at:at + min(span, size - len(chunks))]
        chunks, at, content = chunks + data, at + len(data), content_of_frames(data, percent, span)
        is_last = len(chunks) == size
        for index, start in enumerate(range(0, len(content), 996)):
            frame = struct.pack("<4sBBHIIQ", b"\x89PAR", percent, is_last, 0, span_chunks, index, len(chunks))
            frame += content[start:start + 996].ljust(996, b"\0")
            require(file[at:at + FRAME] == frame + u64(xxh(frame))[:4], f"frame {index} is not that of its chunks")
            at += FRAME
    require(at == len(file), "bytes are left over")
    return chunks
