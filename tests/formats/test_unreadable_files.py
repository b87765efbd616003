"""Files that neither reader can use get one clear refusal, and nothing on stderr."""

import io
import random
import zipfile

import pytest

from heliogauge._errors import InputError
from heliogauge.formats import _limits, read_route, read_spectrum

pytestmark = [
    pytest.mark.parametrize("read", [read_route, read_spectrum]),
    pytest.mark.filterwarnings("error"),
]


def archive(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return buffer.getvalue()


UNREADABLE = {
    "empty": (b"", "empty"),
    "only a mark": (b"\xef\xbb\xbf\r\n", "empty"),
    "binary": (random.Random(1).randbytes(3000), "binary"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), r"\.xls\b"),
    "sp": (b"PEPE2D constant interval DataSet file" + bytes(50), "PerkinElmer binary"),
    "cut zip": (archive("xl/workbook.xml", "<a/>")[:40], "damaged"),
    "bad workbook": (archive("xl/workbook.xml", "<a"), "damaged"),
    "other zip": (archive("content.xml", "<a/>"), "not an .xlsx"),
    "cut UTF-16": ("A1\nB2".encode("utf-16")[:-1], "line 2.*cut short"),
    "long line": (b"a\n" + b"1" * 50_001, "line 2.*limit of 50,000"),
    "many lines": (b"1\n" * 500_001, "limit of 500,000"),
    "many columns": ((b"1.5," * 1001 + b"\n") * 2, "line 1.*limit of 1,000 columns"),
}


@pytest.mark.parametrize(("content", "message"), UNREADABLE.values(), ids=UNREADABLE)
def test_content(read, tmp_path, capfd, content, message):
    path = tmp_path / "input.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=rf"input\.csv.*{message}"):
        read(path)
    assert capfd.readouterr().err == ""


def test_paths(read, tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv.*does not exist"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a directory"):
        read(tmp_path)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES"])
def test_size_limits(read, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 100)
    path = tmp_path / "large.xlsx"
    path.write_bytes(archive("xl/workbook.xml", " " * 1000))
    with pytest.raises(InputError, match="than the limit"):
        read(path)
