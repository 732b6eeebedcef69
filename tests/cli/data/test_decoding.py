"""The encodings of .dat and JSON files."""

import json
from pathlib import Path

import pytest

import pyomo_tae as tae
from pyomo_tae.cli.data.decoding import DataFiles
from tests.cli.towns import NEED, load, need

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("comment", ["# données", "/* données */", "/* l'été\n# où */"])
def test_a_code_page_in_a_comment_does_not_matter(comment):
    Path("data.dat").write_text(f"{comment}\nset towns := Ash '/* a */' ;", "cp1252")
    assert list(load("data.dat", files=(files := DataFiles())).towns) == ["Ash", "/* a */"]
    assert not files.doubts + files.warnings


def test_but_it_does_in_a_name_that_looks_like_one():
    Path("data.dat").write_text("/* one\ntwo */\nset towns := '/* é */' ;", "cp1252")
    with pytest.raises(tae.ModelError, match=r"Line 3 of 'data\.dat' is not UTF-8"):
        load("data.dat")


def test_json_alone_and_beside_a_dat_file():
    Path("data.json").write_text(json.dumps({"towns": list(NEED), "need": NEED}), "utf-16")
    Path("rate.dat").write_text("param rate := 4 ;")
    assert need(load("data.json")) == NEED
    assert load("data.json", "rate.dat").rate.value == 4
