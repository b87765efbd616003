import datetime

import openpyxl
import pytest

from heliogauge._errors import InputError
from heliogauge.formats import read_route


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "route.csv"
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_route(path, **options)

    return read


LABELS = ["007", "=1+1", "<script>", "Lazo Ñ", "#12", "1,5", "a;b", '5" east', "NaN", "1e3", "ñ" * 10]


@pytest.mark.parametrize("header", ["", "label\n", "Round of Monday\nMIRROR\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_labels_stay_text(read, header, encoding):
    assert read((header + "".join(f" {label} \r\n" for label in LABELS)).encode(encoding)) == LABELS


@pytest.mark.parametrize(
    "text",
    [
        "A 1\n\n# after lunch\nB2",
        "A 1,\nB2,\n,\n",
        '"A 1"\n"B2"\n',
        "```\nA 1\nB2\n```\n",
        'note,Label\n"dry, clean",A 1\n"two\nlines",B2\n',
        'label,note\nA 1,"\nB2,"\n',
        "id;label\n1;A 1\n2;B2\n",
        "Mirror ID\ttilt\nA 1\t3,5\nB2\n",
        "sep=;\npoint;x\nA 1;1\nB2;2\n",
        "Name,East round\nDate,2024-05-01\n\npoint,x\nA 1,1\nB2,2\n",
        "id,kind\nA 1,mirror\nB2,mirror\n",
        "# label,x\nA 1,1\nB2,2\n",
        "label,note\nA 1,año\nB2,x\n".encode("cp1252"),
    ],
)
def test_layouts(read, text):
    assert read(text) == ["A 1", "B2"]


@pytest.mark.parametrize("separator", [",", ";", " "])
def test_parts_are_joined_in_a_fixed_order(read, separator):
    text = "Mirror,Loop,Collector,Module\n4,01,2,3\n5,01,2,3\n".replace(",", separator)
    assert read(text) == ["01/2/3/4", "01/2/3/5"]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("n,Espejo\n1,A1\n2,B2\n", "espejo"),
        ("Espejo\nA1\nB2\n", "Espejo"),
        ("id,name\n1,A1\n2,B2\n", 2),
        ("1,A1\n2,B2\n", "2"),
    ],
)
def test_chosen_column(read, text, column):
    assert read(text, column=column) == ["A1", "B2"]


def test_unknown_header_is_not_taken_for_a_label(read):
    with pytest.raises(InputError, match=r"line 1.*header or a label"):
        read("n,Espejo\n1,A1\n2,B2\n", column=2)


def test_code_page_must_be_named(read):
    data = "A1\nLazo Ñ\n".encode("cp1252")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(data)
    assert read(data, encoding="cp1252") == ["A1", "Lazo Ñ"]


def test_spellings_that_look_alike_are_one_label(read):
    assert read("Lazo\xa0N\u0303\n") == ["Lazo \xd1"]


def test_workbook(read):
    rows = [["x", "Label"], [1, 7], [2, "007"], [3, 8.0], [4, "=1+1"]]
    assert read({"Notes": [["Ask for the key"]], "Route": rows}) == ["7", "007", "8", "=1+1"]
    assert read({"East": [["E1"]], "West": [["W1"]]}, sheet="West") == ["W1"]


def test_the_most_labels(read):
    assert len(read("\n".join(map(str, range(2000))))) == 2000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A1\n" + "ñ" * 10 + "x\n", "line 2.*21 bytes"),
        ("A1\nB\x1b2\n", "line 2.*control character"),
        ("A1\nB2\x00\nC3\n", "line 2.*control character"),
        ("A1\nB\t2\nC3\n", "line 2.*control character"),
        ('label,x\n"A\n1",2\n', "line 2.*control character"),
        ("A1\nB2\n A1\n", "line 3.*repeated from line 1"),
        ('label\n"A\n1"\n', "line 2.*control character"),
        ("label,area\nA1,2\nTotal,2\n", "line 3.*totals"),
        ("label\n\n", "no labels"),
        ("\n".join(map(str, range(2001))), "line 2001.*2,000"),
        ("label,x\nA1,1\n,2\n", "line 3.*missing"),
        ("label,x\nA,1,2\n", "line 2.*more cells"),
        ("label\nA1\nlabel\nB2\n", "line 3.*header is repeated"),
        ("A1\nname\nB2\n", "line 2.*header or a label"),
        ("label\n#REF!\n", "line 2.*spreadsheet error"),
        ("id,name\n1,A1\n", "line 1.*--column"),
        ("a,b\n1,A1\n", "line 1.*--column"),
        ("loop,collector,module,mirror\n1.0,2,3,4\n", "line 2.*decimals"),
        ({"East": [["E1"]], "West": [["W1"]]}, "--sheet"),
        ({"Route": [["label"], [datetime.date(2024, 1, 2)]]}, "row 2.*date"),
        ({"Route": [["label"], ["=B2&C2"]]}, "row 2.*saved result"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=rf"route\.csv.*{message}"):
        read(content)


def test_a_route_without_modules_keeps_its_loops(tmp_path):
    path = tmp_path / "route.csv"
    path.write_text("loop,collector,mirror\n2,1,1\n2,1,2\n")
    assert read_route(path) == ["2/1/1", "2/1/2"]
    path.write_text("loop,collector,mirror\n-,-,-\n2,1,2\n")
    with pytest.raises(InputError, match="line 2"):
        read_route(path)
