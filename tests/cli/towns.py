"""A small abstract model, and ways to load data into it."""

from pathlib import Path

from pyomo_tae.cli import loading
from pyomo_tae.cli.data.decoding import DataFiles

ABSTRACT = """
import pyomo.environ as pyo
def build():
    m = pyo.AbstractModel()
    m.towns, m.x = pyo.Set(), pyo.Var()
    m.need, m.rate = pyo.Param(m.towns, default=-1), pyo.Param(default=0)
    m.km = pyo.Param(m.towns, m.towns, default=0)
    return m
"""
NEED = {"Ash": 1210.5, "Le Bois": 3}
PLAIN = "town,need\nAsh,1210.5\nLe Bois,3\n"


def load(*data, source=ABSTRACT + "model = build()", name=None, files=None):
    Path("towns_model.py").write_text(source)
    return loading.Source("towns_model.py", list(data), name, [], files or DataFiles()).load()


def table(content, name="t.csv", command=": towns=[town] need", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    Path("data.dat").write_text(f"load {name} {command} ;")
    return load("data.dat", **options)


def need(model):
    return {town: model.need[town] for town in model.towns}
