"""Seeded damage to files, for the property tests and for scripts/fuzz.py."""

import io
import re
import zipfile

from levelwise import formats
from levelwise.model.errors import InputError

_WORDS = (
    *(b"", b"0", b"-1", b"1", b"2", b"1.5", b"1,234", b"999999999", b"9" * 30, b"1e999", b"nan"),
    *(b"x", b"null", b"true", b"[]", b"{}", b'"', b"[", b"]", b";", b",", b"%", b"\t", b"\n"),
    *(b"\x00", b"\xff", b"\xc2\xb2", b"=A1", b"2027-02-30", b"9999-12-31", b"1FS+1..2", b"3 edays"),
)


def damaged(data, random):
    """Cut, shuffled or mutated. In a workbook it is mostly one part, with a valid checksum."""
    if data.startswith(b"PK") and random.random() < 0.8:
        out = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
            chosen = random.choice([name for name in old.namelist() if "theme" not in name])
            for name in old.namelist():
                new.writestr(
                    name, _once(old.read(name), random) if name == chosen else old.read(name)
                )
        return out.getvalue()
    if data.startswith(b"\xd0\xcf") and random.random() < 0.8:  # .xls: its sectors stay in place
        position = random.choice([n for n, byte in enumerate(data) if byte not in (0, 255)])
        return data[:position] + bytes([random.randrange(256)]) + data[position + 1 :]
    for _ in range(random.choice((1, 1, 2, 3))):
        data = _once(data, random)
    return data


def _once(data, random):
    words = list(re.finditer(rb"[\w.-]+", data))
    if not words:
        return data
    lines, position = data.split(b"\n"), random.randrange(len(data))
    first, second = (random.randrange(len(lines)) for _ in range(2))
    word = random.choice(words)
    match random.randrange(10):
        case 0:
            return data[:position]
        case 1:
            return data[:position] + bytes([random.randrange(256)]) + data[position + 1 :]
        case 2:
            random.shuffle(lines)
        case 3:
            lines[first] = lines[second]
        case 4:
            del lines[first]
        case 5:
            return data[: word.start()] + random.choice(words)[0] + data[word.end() :]
        case _:
            return data[: word.start()] + random.choice(_WORDS) + data[word.end() :]
    return b"\n".join(lines)


def read_or_refused(path, read=formats.read):
    """None if it is refused as it should be: by an error that names the file and a cause."""
    try:
        return read(path)
    except InputError as error:
        assert error.file == str(path) and error.cause, error
        return None
