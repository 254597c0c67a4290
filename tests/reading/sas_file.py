"""Writes a small .sas7bdat file, which no library does: 32 bits, little-endian, uncompressed."""

import struct

_MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_PAGE, _CELL = 16384, 8


def _block(size, *pieces):
    """Zeros, but for these pairs of a place and its bytes."""
    block = bytearray(size)
    for place, content in pieces:
        block[place : place + len(content)] = content
    return bytes(block)


def _ints(*numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


def _listing(signature, body):
    return _ints(signature) + struct.pack("<H6x", len(body) + 8) + body + bytes(8)


def _cell(value):
    if isinstance(value, str):
        return value.encode().ljust(_CELL)
    return bytes.fromhex("0000000000feffff") if value is None else struct.pack("<d", value)


def _descriptions(names, rows, formats):
    texts = bytearray(24)

    def kept(text):
        texts.extend(text.encode())
        return struct.pack("<3H", 0, 8 + len(texts) - len(text.encode()), len(text.encode()))

    named = b"".join(kept(name) + bytes(2) for name in names)
    styles = [_block(52, (0, _ints(-1026)), (34, kept(formats.get(name, "")))) for name in names]
    types = b"".join(
        struct.pack("<2I2xBx", _CELL * place, _CELL, 1 + isinstance(value, str))
        for place, value in enumerate(rows[0])
    )
    sizes = (20, _ints(_CELL * len(names), len(rows))), (36, _ints(len(names)))
    return [
        _block(480, (0, b"\xf7" * 4), *sizes),
        b"\xf6" * 4 + _ints(len(names), 0),
        _listing(-3, bytes(texts)),
        _listing(-1, named),
        _listing(-4, types),
        *styles,
    ]


def write_sas7bdat(path, names, rows, formats):
    """A text has at most 8 bytes. The first row shows which columns are text."""
    pieces, place = [], _PAGE
    descriptions = _descriptions(names, rows, formats)
    for number, description in enumerate(descriptions):
        place -= len(description)
        pieces += [(24 + 12 * number, _ints(place, len(description))), (place, description)]
    count = len(descriptions)
    pages = [_block(_PAGE, (16, struct.pack("<3H", 0, count, count)), *pieces)]
    per_page = (_PAGE - 24) // (_CELL * len(names))
    for start in range(0, len(rows), per_page):
        own = rows[start : start + per_page]
        cells = b"".join(_cell(value) for row in own for value in row)
        pages.append(_block(_PAGE, (16, struct.pack("<2H", 256, len(own))), (24, cells)))
    header = _block(
        1024,
        (0, _MAGIC + b"\x22\0\0\x22\0\x01\0" + b"1"),
        (70, b"\x14"),  # UTF-8
        (84, b"SAS FILE"),
        (196, _ints(1024, _PAGE, len(pages))),
        (216, b"9.0401M0"),
    )
    path.write_bytes(header + b"".join(pages))
