"""Seeded random tables: what Pyomo's own readers read is read alike, and every row is loaded or named."""

import random
import re

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.cli.data.decoding import DataFiles
from pyomo_tae.cli.data.readers import data_as_saved
from tests.support.effort import by_effort

CASES = by_effort(400, 400, 10_000)
# Each spelling, and what it means.
CODES = {name: name for name in ("Ash", "B", "c_1", "O'Neil", '5"pipe', "Zürich", "Le\u00a0Bois", "x-1", "#4")}
CODES |= {"2.1": 2.1, "2.10": 2.1, "7": 7, "007": 7, "1e3": 1000, "1000": 1000, "-3": -3}
NUMBERS = {"10": 10, "0": 0, "-2.5": -2.5, "1.234": 1.234, "12.500": 12.5, "3e2": 300, "+4": 4, ".5": 0.5}
GROUPED = {"2\u00a0500": 2500, "1\u202f000.5": 1000.5}
NOTES = ["ok", "ok", "ok", "", "north end", '"', '"', ' "', '"to check', 'to check"', '12"', '"quoted"', '"a, b"', "''"]
NOTES += ['"two\nlines"', "one, two", "it's", "9"]


def draw(seed, suffix):
    """The text of a table, the columns to load, and for each row its line, index and value.

    Last comes whether it is well-formed: no note is split, missing or left open, so that nothing may be refused.
    """
    rng = random.Random(seed)
    keys = ["shop", "day"][: rng.choice([1, 1, 2])]
    header = [*keys, "need", *["note", "source"][: rng.randrange(3)]]
    if rng.random() < 0.4:
        rng.shuffle(header)
    gaps = [","] if suffix == "csv" else rng.choice([["\t"], ["\t"], [" "], [" ", "\t", "  ", "\t\t"]])
    notes = rng.sample(NOTES if len(gaps) == 1 else [note for note in NOTES if len(note.split()) == 1], 3)
    if gaps not in ([","], ["\t"]):
        notes = [note.replace("\n", " ").strip() or "ok" for note in notes]  # spaces cannot mark an empty cell
    numbers = NUMBERS | (GROUPED if rng.random() < 0.2 else {})

    def line(cells):
        return "".join(cell + rng.choice(gaps) for cell in cells[:-1]) + cells[-1] + "\n"

    text, rows = line(header), []
    for _ in range(rng.randint(1, 6)):
        cells = {name: rng.choice(list(CODES) if name in keys else notes) for name in header}
        cells["need"] = rng.choice(list(numbers))
        index = tuple(CODES[cells[key]] for key in keys)
        rows.append((text.count("\n") + 1, index if len(index) > 1 else index[0], numbers[cells["need"]]))
        text += line([cells[name] for name in header])
    flaw = r'^[^"]*,|^ ?"[^"]*$' if suffix == "csv" else r"^$|^ " if gaps == ["\t"] else r"\s"
    return text, [*keys, "need"], rows, not any(re.search(flaw, note) for note in notes)


def read(path, columns):
    portal = pyo.DataPortal()
    portal.load(filename=str(path), select=columns, param="need", index="shops")
    return portal["need"]


def read_by_pyomo(path, columns):
    try:
        return read(path, columns)
    except Exception:  # its readers fail in many ways
        return None


def named_lines(warnings):
    return {
        int(number)
        for listed in re.findall(r"[Ll]ines? ((?:\d+(?:, | and )?)+)", " ".join(warnings))
        for number in re.findall(r"\d+", listed)
    }


@pytest.mark.parametrize("suffix", ["csv", "tab"])
def test_random_tables(tmp_path, suffix):
    path, alike, named = tmp_path / f"need.{suffix}", 0, 0
    for seed in range(CASES):
        text, columns, rows, well_formed = draw(seed, suffix)
        meant = {index: value for _, index, value in rows}
        path.write_text(text)  # in the system's encoding, which is the one that Pyomo reads
        theirs, files = read_by_pyomo(path, columns), DataFiles()
        try:
            with data_as_saved(files):
                ours = read(path, columns)
        except tae.ModelError as error:
            refusal = str(error)
            assert re.match(r"Line \d+ of '.*need\.", refusal), (seed, text)
            assert not well_formed, (seed, text, refusal)
            continue
        if theirs == meant:
            assert ours == theirs, (seed, text)
            alike += 1
        if texts := sum(isinstance(value, str) for value in ours.values()):
            # The command prints its doubts when the model fails on text. A column of nothing else may be meant so.
            assert not well_formed, (seed, text)
            assert files.doubts or texts == len(ours), (seed, text)
            continue
        lines = named_lines(files.warnings)
        for number, index, value in rows:
            if ours.get(index) != value:
                # A row that another replaces is named by that one's line.
                assert lines & {line for line, other, _ in rows if other == index and line >= number}, (seed, text)
                named += 1
    assert alike > CASES / 3
    assert named > CASES / 20
