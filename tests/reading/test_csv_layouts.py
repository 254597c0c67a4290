"""The same table, saved in the ways that people save it."""

import bz2
import gzip
import lzma

import pytest
from reading_tools import read, written

from agoal_sql import InputError, UsageError

CLEAN = 'city,size,note\nZürich,1.5,"a, b"\nKöln,20,ok\nOslo,3,ok\n'
ROWS = [("Zürich", 1.5, "a, b"), ("Köln", 20, "ok"), ("Oslo", 3, "ok")]
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("cp1252"), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "blank lines": "\n" + CLEAN.replace("ok\n", "ok\n  \n,,\n\n"),
    "title": "Sizes, in 2020\n\n" + CLEAN,
    "padded title": "Sizes,,\n,,\n" + CLEAN,
    "details": "Exported by,Ann\nRows,3\n\n" + CLEAN,
    "comments": "# one\n# two\n" + CLEAN,
    "separator line": 'sep=|\ncity|size|note\nZürich|1.5|a, b\nKöln|20|ok\nOslo|3|"ok"\n',
    "semicolons": "city;size;note\nZürich;1,5;a, b\nKöln;20;ok\nOslo;3;ok\n",
    "spaces": 'city   size note\nZürich  1.5 "a, b"\nKöln     20 ok\n  Oslo    3 ok\n',
    "padding": 'city , size,  note\nZürich,  1.5,   "a, b"  \nKöln  ,   20, ok\nOslo,3,ok\n',
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing in rows": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "trailing in header": CLEAN.replace("\n", ",\n", 1),
}


@pytest.mark.parametrize("way", SAME)
def test_each_way_gives_the_same_table(tmp_path, way):
    table = read(written(tmp_path, SAME[way]))
    assert (list(table.types), table.rows) == (["city", "size", "note"], ROWS)


@pytest.mark.parametrize(
    ("content", "names", "rows"),
    [
        ("1,a\n2,b\n", ["column1", "column2"], [(1, "a"), (2, "b")]),
        ("1,5;2,5\n3,5;4,5\n", ["column1", "column2"], [(1.5, 2.5), (3.5, 4.5)]),
        ("?,a\n2,a\n3,b\n", ["column1", "column2"], [(None, "a"), (2, "a"), (3, "b")]),
        ("x,p\ny,p\nx,e\n", ["column1", "column2"], [("x", "p"), ("y", "p"), ("x", "e")]),
        (",a\n0,x\n1,y\n", ["column1", "a"], [(0, "x"), (1, "y")]),
        ("land,2019,2020\nPeru,5,6\n", ["land", "2019", "2020"], [("Peru", 5, 6)]),
        ("a,A,a_2,a\n1,2,3,4\n", ["a", "A_3", "a_2", "a_4"], [(1, 2, 3, 4)]),
        ('"a\nb",c\r\n1,"x\ny"\r\n', ["a b", "c"], [(1, "x\ny")]),
        ('n,t\r\n1,"x\n \ny"\n2,5" disk\n \n', ["n", "t"], [(1, "x\n \ny"), (2, '5" disk')]),
        ('n,t\n1,"say \\"hi\\""\n', ["n", "t"], [(1, 'say "hi"')]),
        ('n,t\n1,"C:\\"\n', ["n", "t"], [(1, "C:\\")]),
        ('n\tt\n1\t"Jaws" 2\n2\tUp\n', ["n", "t"], [(1, '"Jaws" 2'), (2, "Up")]),
        ("full name\nAnn Lee\nBo Ek\n", ["full name"], [("Ann Lee",), ("Bo Ek",)]),
        ("#,c1,c0\n1,2,3\n#2,4,5\n", ["#", "c1", "c0"], [("1", 2, 3), ("#2", 4, 5)]),
        ("city,2020\nOslo,wet\n", ["city", "2020"], [("Oslo", "wet")]),
        ("Plan, 2020\n\na;b\n1,5;x\n", ["a", "b"], [(1.5, "x")]),
        ("Title,\n,\n1,2\n3,4\n", ["column1", "column2"], [(1, 2), (3, 4)]),
        ("a,b\n", ["a", "b"], []),
    ],
)
def test_headers_and_quotes(tmp_path, content, names, rows):
    table = read(written(tmp_path, content))
    assert (list(table.types), table.rows) == (names, rows)


def test_options_override_the_layout(tmp_path):
    path = written(tmp_path, "a:b\nc:d\n1:2\n3:Ж\n".encode("cp1251"))
    table = read(path, delimiter=":", skip_rows=2, header=True, encoding="cp1251")
    assert (list(table.types), table.rows) == (["1", "2"], [(3, "Ж")])
    assert read(written(tmp_path, "a,b\n1,2\n"), header=False).rows == [("a", "b"), ("1", "2")]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", ["São Paulo", "Größe", "été à Paris", "5 €", "l’eau"]),
        ("cp1250", ["Łódź", "Wrocław", "Białystok", "Częstochowa", "Świętokrzyskie"]),
        ("cp1252", ["Tromsø", "Genève", "Forlì", "Ísafjörður", "£5", "m³", "Bjørn"]),
        ("cp1251", ["да", "нет"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург", "Нижний Новгород"]),
        ("cp932", ["東京都のお客様", "大阪府のお客様", "これはテストです"]),
    ],
)
def test_code_pages_are_detected_and_announced(tmp_path, encoding, words):
    content = "n,word\n" + "".join(f"1,{word}\n" for word in words)
    table = read(written(tmp_path, content.encode(encoding)))
    assert table.column("word") == words
    assert encoding in table.said


def test_a_code_page_that_could_be_western_gets_a_warning(tmp_path):
    path = written(tmp_path, "n,city\n1,Děčín\n".encode("cp1250"))
    assert read(path).said.startswith("Warning:")
    assert read(path, encoding="windows-1250").rows == [(1, "Děčín")]


def test_a_code_page_may_show_only_in_the_last_line(tmp_path):
    content = "n,word\n" + f"1,{'x' * 1000}\n" * 1500 + "2,café\n"
    assert read(written(tmp_path, content.encode("cp1252"))).rows[-1] == (2, "café")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n3,4,5\n6,7\n", "Line 3 of .* has 3 fields where the table has 2: 3,4,5"),
        ("a,b\n1,2,3\n4,5,6\n7,8,9\n", "Line 2 of .* has 3 fields"),
        ("a,b\n1,2\n" + "3,4,5,6\n" * 9, "Line 3 of .* has 4 fields"),
        ('Title\n\na,b\n1,"x\ny"\n\n3,4,5\n6,7\n', "Line 7 of .* has 3 fields"),
        ("a,b\n" + "1,2\n" * 30_000 + "3,4,5\n", "Line 30,002 of"),
        ("a,b,c\n1,2,3\n4,5", "Line 3 of .* has 2 fields"),
        ('a,b\n1,2\n3,"4\n5,6\n', "Line 3 of .* has a quote that does not close"),
        ("a,b\n1,é\n".encode() + b"2,\xe9\n", "Line 3 of .* is not utf-8 text.*`encoding`"),
        (gzip.compress(b"a,b\n" + b"1,2\n" * 300_000, mtime=0)[:-9], "damaged or cut short"),
        (b"PK\3\4 and so on", "not a text file"),
        (" \n\n", "is empty"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_refusals_give_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, content))


@pytest.mark.parametrize(
    ("options", "keyword"),
    [
        ({"delimiter": ";;"}, "`delimiter`"),
        ({"encoding": "hex"}, "`encoding`"),
        ({"skip_rows": -1}, "`skip_rows`"),
        ({"skip_footer": 1.5}, "`skip_footer`"),
        ({"header_rows": 2, "header": False}, "header=False contradicts header_rows=2"),
        ({"header": "no"}, "`header`"),
        ({"decimal": ",", "thousands": ","}, "`decimal`"),
        ({"date_order": "dym"}, "`date_order`"),
        ({"missing": [None]}, "`missing`"),
        ({"types": {"a": "blob"}}, "`types`"),
        ({"sheet": "first"}, "`sheet`"),
    ],
)
def test_wrong_options_name_their_keyword(tmp_path, options, keyword):
    with pytest.raises(UsageError, match=keyword):
        read(written(tmp_path, CLEAN), **options)


def test_two_thousand_columns(tmp_path):
    rows = [tuple(range(row, row + 2000)) for row in range(60)]
    lines = [[f"x{column}" for column in range(2000)], *rows]
    assert read(written(tmp_path, "\n".join(",".join(map(str, x)) for x in lines))).rows == rows
