"""Tables as people save them."""

from pathlib import Path

import pytest
from pyomo.dataportal import DataManagerFactory

import pyomo_tae as tae
from pyomo_tae.cli.data.decoding import DataFiles
from tests.cli.towns import ABSTRACT, NEED, PLAIN, load, need, table

pytestmark = pytest.mark.usefixtures("folder")


READ = {
    "plain": PLAIN,
    "blank lines": "\n" + PLAIN.replace("5\n", "5\n\n") + "\n\n,\n",
    "old Mac": PLAIN.replace("\n", "\r"),
    "mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-be"),
    "semicolons": PLAIN.replace(",", ";"),
    "decimal comma": "town;need\nAsh;1210,5\nLe Bois;3\n",
    "thousands": "town;need\nAsh;1.210,5\nLe Bois;3\n",
    "quoted thousands": 'town,need\nAsh,"1,210.5"\nLe Bois,3\n',
    "spaced thousands": "town;need\nAsh;1\u202f210,5\nLe Bois;3\n",
    "proved by another cell": "town;need\nAsh;1210,5\nLe Bois;3,000\n",
    "declared": "sep=|\n" + PLAIN.replace(",", "|"),
    "padded": ' Town , need,,\nAsh , 1210.5,,\n"Le Bois", 3 ,,\n',
    "title": "Needs, by town\n\n" + PLAIN,
    "empty cell elsewhere": "note,need,town\n,1210.5,Ash\nnew,3,Le Bois\n",
    "comma in a note": "town,need,note\nAsh,1210.5,north, by the mill\nLe Bois,3,\n",
    "note of two lines": 'town,need,note,by\nAsh,1210.5,"north\nend",Jo\nLe Bois,3,,Jo\n',
    "padded ditto marks": 'town,need,note\nAsh, 1210.5, "\nLe Bois, 3, "\n',
    "open quote at the end": 'town,need,note\nAsh,1210.5,\nLe Bois,3,"to check\n\n',
    "code page elsewhere": "town,need,région\nAsh,1210.5,Rhône\nLe Bois,3\n".encode("cp1252"),
}


@pytest.mark.parametrize("content", READ.values(), ids=READ)
def test_a_table_that_is_unambiguous_is_read(content):
    assert need(table(content, files=(files := DataFiles()))) == NEED
    assert not files.warnings


REFUSED = {
    "code page": ("town,need\nAsh,1\nZürich,3".encode("cp1252"), "Line 3 of 't.csv' is not UTF-8.*--encoding cp1252"),
    "empty value": ("town,need\n\nAsh,\n", "Line 3 of 't.csv' has an empty cell under 'need'.*default"),
    "empty name": (
        "town,need\n,1\n",
        "Line 2 of 't.csv' has an empty cell under 'town'. Fill it in or remove the line.$",
    ),
    "bare decimal comma": ("town,need\nAsh,1,5\n", "Line 2 of 't.csv' has 3 cells, but the header has 2"),
    "comma in doubt": ("town;need\nAsh;1,210\n", "Line 2 of 't.csv' has '1,210', which may mean 1.210 or 1210"),
    "point in doubt": ("town;need\nAsh;1.210\n", "Line 2 of 't.csv' has '1.210', which may mean 1.210 or 1210"),
    "other column": ("town;demand\nAsh;1\n", "'t.csv' has no column 'need': its header has 'town', 'demand'"),
    "open quote": ('town,need,note\nAsh,1,"to check\nElm,2,\n', "Line 2 of 't.csv' opens a quote"),
    "two open quotes": ('town,need,note\nAsh,1,"to check\nElm,2,"ok"\n', "Line 2 of 't.csv' opens a quote"),
    "open quote in the header": ('town,"need\nAsh,1\n', "Line 1 of 't.csv' opens a quote"),
    "open quote in a long file": ('town,need,note\nA,1,"x\n' + "B,2,\n" * 30_000, "Line 2 of 't.csv' opens a quote"),
    "bare thousands": ("town,need,note\nAsh,2,500,new\n", "Line 2 of 't.csv' has 4 cells, but the header has 3"),
    "nothing": ("\n", "'t.csv' is empty"),
    "header alone": ("town,need\n", "'t.csv' has one line"),
    "workbook": (b"PK\x03\x04\x14\x00\x00", "'t.csv' is not a text file"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_any_other_is_named_with_the_cause(content, message):
    pyomos = DataManagerFactory.get_class("csv")
    with pytest.raises(tae.ModelError, match=message):
        table(content)
    assert DataManagerFactory.get_class("csv") is pyomos


def test_a_named_code_page_and_a_value_left_to_the_default():
    model = table("town,need\nZürich,3\nAsh,.".encode("cp1252"), "T.CSV", files=DataFiles("cp1252"))
    assert need(model) == {"Zürich": 3, "Ash": -1}


@pytest.mark.parametrize(
    ("last", "warning"),
    [("Ash,1", None), ("Ash,2", "Line 3 of 't.csv' gives Ash again"), ("Total,1", "if it is a sum")],
)
def test_rows_that_are_seldom_meant(last, warning):
    table(f"town,need\nAsh,1\n{last}", files=(files := DataFiles()))
    assert [warning in each for each in files.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("town,need\n2.1,10\n2.10,10\n", "'2.10' on line 3 is read as the same code as '2.1'"),
        ("town,need\n7,1\n007,1\n1e3,2\n1000,2\n", "Codes also merge on line 5"),
        ("town,need\nA,1\nB,2\nA,3\nB,4\n", "gives A again, and replaces the values above. The same happens on line 5"),
        ('town,need,note\nA,1,"\nB,2,"\nC,3,\n', "a quoted cell runs over a line's end on lines 2 and 3"),
        ("Ash,1\ntown,need\nElm,2\n", "Move any data on line 1 below it"),
    ],
)
def test_rows_that_are_lost_are_named(content, warning):
    table(content, files=(files := DataFiles()))
    assert [warning in each for each in files.warnings] == [True]


@pytest.mark.parametrize(
    ("content", "command", "warning"),
    [
        ("town\n2.1\n2.10\n", "format=set : towns", "same code as '2.1'"),
        ("1\n2\n", "format=set : towns", "Line 1 of 't.csv' is taken for the header"),
        ("rate\n1\n2\n", ": rate", "its first row is read, and not line 3"),
        (",2.1,2.10\n2.1,1,2\n", "format=array : km ; set towns := 2.1", "the values under '2.1' are replaced"),
    ],
)
def test_so_are_those_of_sets_scalars_and_arrays(content, command, warning):
    table(content, command=command, files=(files := DataFiles()))
    assert [warning in each for each in files.warnings] == [True]


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        ("data.dat", "set towns := 2.1 ; param need := 2.1 10  2.10 20 ;", "give need[2.1] more than once"),
        ("data.dat", "set towns := A ; param km : A := A 1  A 2 ;", "give km[A,A] more than once"),
        ("data.dat", "# it's\nset towns := O'Neil\nAsh\nD'Arcy ;", "Lines 2 to 4 of 'data.dat' are joined"),
        ("data.json", '{"towns": ["A"], "need": {"A": 1, "A": 2}}', "'data.json' gives 'A' more than once"),
    ],
)
def test_and_those_of_other_files(name, content, warning):
    Path(name).write_text(content)
    load(name, files=(files := DataFiles()))
    assert [warning in each for each in files.warnings] == [True]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("t.csv", 'town,need\nA,"2,500"\nB,1.234\n', {"A": 2500, "B": 1.234}),
        ("t.csv", "town,need\nA,2\u00a0500\n", {"A": 2500}),
        ("t.csv", 'town,need\nA,"2,500"\nB,"1,5"\n', {"A": "2,500", "B": "1,5"}),
        ("t.tab", "town\tneed\tlast year\nA\t2\u00a0500\t9\n", {"A": 2500}),
        ("t.tab", "town need note\nA 2\u00a0500 new\n", {"A": 2500}),
        ("t.tab", "town\tneed\nLe Bois\t1.234\n", {"Le Bois": 1.234}),
        ("t.tab", "town\tneed\nA\t1.234\nB\t0,5\n", {"A": 1234, "B": 0.5}),
        ("t.tab", 'town need\n"Le Bois" 3\n', {"Le Bois": 3}),
        ("t.tab", 'town\tneed\tnote\n"2.1"\t1\tnorth end\n"2.10"\t2\tok\n', {"2.1": 1, "2.10": 2}),
        ("t.tab", 'town\tneed\tnote\nA\t1\tnorth end\nB\t2\t"\nC\t3\t"\n', {"A": 1, "B": 2, "C": 3}),
        ("t.tab", 'town\tneed\tnote\nA\t1\t"north\nend"\nB\t2\t"a\tb"\n', {"A": 1, "B": 2}),
    ],
)
def test_no_digit_or_row_is_lost(name, content, expected):
    assert need(table(content, name)) == expected


def test_a_tab_file_that_can_be_split_in_two_ways():
    with pytest.raises(tae.ModelError, match=r"Line 2 of 't\.tab' gives 'A', '2 500' if only tabs.* but 'A', '2' if"):
        table("town\tneed\tlast year\nA\t2 500\t9\n", "t.tab")


def test_text_stays_text():
    model = table('town,need\nAsh,"1,2"\nElm,high\nOak,1', files=(files := DataFiles()))
    assert need(model) == {"Ash": "1,2", "Elm": "high", "Oak": 1}
    assert files.doubts[0].startswith("Line 2 of 't.csv' has '1,2' under 'need'")


def test_tab_files():
    assert need(table("town  need\nAsh\t 1210.5\n\n", "t.tab")) == {"Ash": 1210.5}
    assert need(table(PLAIN.replace(",", "\t"), "t.tab")) == NEED
    with pytest.raises(tae.ModelError, match=r"Line 2 of 't\.tab' has an empty cell under 'town'"):
        table("town\tneed\n\t5\n", "t.tab")


def test_sets_scalars_and_arrays():
    assert list(table("town\nA;B\n\nC\n", command="format=set : towns").towns) == ["A;B", "C"]
    assert table("0.25\n\n", command=": rate").rate.value == 0.25
    assert table('"2,500"\n', command=": rate").rate.value == 2500
    Path("towns.dat").write_text("set towns := A B ;")
    Path("km.csv").write_text("Distances\n;A;B\nA;0;2,5\nB;3;0\n")
    Path("km.dat").write_text("load km.csv format=array : km ;")
    km = load("towns.dat", "km.dat").km
    assert (km["A", "B"], km["B", "A"]) == (2.5, 3)


def test_a_table_that_the_model_loads_itself():
    Path("t.csv").write_text("town;need\nAsh;1210,5\nLe Bois;3\n\n")
    own = "m = build(); data = pyo.DataPortal(); data.load(filename='t.csv', param=m.need, index=m.towns)\n"
    assert need(load(source=ABSTRACT + own + "model = m.create_instance(data)", name="model")) == NEED
