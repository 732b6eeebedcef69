"""On any model, with any selections and options, every output and every question gives an answer or a refusal."""

import json
import pickle
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import pyomo_tae as tae
from tests.support.effort import by_effort
from tests.support.random_models import one_of, random_model, random_options, random_selections, some_of

CASES = by_effort(15, 40, 1000)
SLOW_EVERY = by_effort(5, 8)  # each of the slow outputs is made for one case in so many
KINDS = ("cost", "rhs", "lb", "ub", "param", "coefficient", "factor")


def read(thing):
    """Its texts and all its public attributes, since many are computed on first use."""
    texts = [str(thing), repr(thing)]
    for name in dir(thing):
        value = None if name.startswith("_") else getattr(thing, name)
        if isinstance(value, Mapping):
            value = list(value.items())
        texts.append(repr(value))
    assert all(texts)
    return thing


def drawn(*plots):
    """Labels are parsed only when they are drawn."""
    ax = Figure().subplots()
    for plot in plots:
        plot(ax=ax)
    ax.figure.draw_without_rendering()


class Visit:
    """One user's calls on one result. ``answered`` counts those that were not refused, by name."""

    def __init__(self, seed, folder, answered):
        self.rng, self.folder, self.answered = np.random.default_rng(seed), folder, answered

    def attempt(self, name, call):
        try:
            answer = call()
        except tae.AnalysisError as error:
            self.answered[name] += 0
            return print(f"{name}: {error}")  # shown if the test fails
        self.answered[name] += 1
        return answer

    def analyse(self):
        rng = self.rng
        self.model = model = random_model(rng)
        self.result = result = self.attempt("analyze", lambda: tae.analyze(model, **self.arguments()))
        self.ranges = [each for kind in KINDS for each in getattr(result, kind).values()] if result else []
        return result

    def arguments(self):
        return {"vary": random_selections(self.rng, self.model), **random_options(self.rng)}

    def near(self, datum):
        return datum.value + (datum.scale or 1) * one_of(self.rng, [-30, -1, -0.1, 0, 0.01, 0.5, 4])

    def make_outputs(self):
        result = self.result
        self.attempt("text", lambda: (read(result), [read(each) for each in some_of(self.rng, self.ranges)]))
        self.attempt("notebook", result._repr_html_)
        self.attempt("frames", lambda: (str(result.to_frame()), str(result.summary())))
        for extension in ("csv", "json", "txt"):
            self.attempt(extension, lambda extension=extension: self.written(extension))

    def written(self, extension, **options):
        self.result.write(path := self.folder / f"report.{extension}", **options)
        assert path.stat().st_size
        if extension == "json":
            json.loads(path.read_text("utf-8"), parse_constant=pytest.fail)

    def pickled(self):
        _, *copies = pickle.loads(pickle.dumps((self.model, self.result, *self.curves)))
        assert list(map(str, copies)) == list(map(str, [self.result, *self.curves]))

    def ask_questions(self):
        rng, result = self.rng, self.result
        level, of = one_of(rng, [0, 0.1, 0.1, 3]), one_of(rng, ["costs", "rhs"])
        self.attempt("regret", lambda: read(result.regret(level, of, exact=one_of(rng, [None, False]))))
        self.attempt("regions", lambda: [read(each) for each in (result.cost_region, result.rhs_region)])
        changes = {each: self.near(each) for each in some_of(rng, self.ranges)}
        self.attempt("what_if", lambda: read(result.what_if(changes)))
        self.attempt("solved what_if", lambda: read(result.what_if(changes, solve=True)))
        self.curves = []
        for datum in list(changes)[:2]:
            self.attempt("slopes", lambda datum=datum: read(result.slopes(datum)))
            self.attempt("response", lambda datum=datum: read(result.response(datum)))
            self.attempt("curve", lambda datum=datum: self.trace(datum))
        self.attempt("pickle", self.pickled)

    def trace(self, datum):
        ends = sorted([self.near(datum), self.near(datum)]) if self.rng.random() < 0.7 else ()
        curve = read(self.result.curve(datum, *ends, points=one_of(self.rng, [3, 8])))
        assert curve(curve.at) == pytest.approx(curve.objective)
        assert len(curve.to_frame(self.model)) == len(curve.at)
        self.curves.append(curve)

    def slow_outputs(self):
        rng, result, ranges = self.rng, self.result, self.ranges
        plane = [ranges[k] for k in rng.permutation(len(ranges))[:2]]
        outputs = {
            "html": lambda: self.written("html", curves=self.curves),
            "xlsx": lambda: self.written("xlsx"),
            "plot": lambda: drawn(lambda ax: result.plot(ax, order=one_of(rng, ["effect", "room"]))),
            "plot_effects": lambda: drawn(lambda ax: result.plot_effects(ax, by=one_of(rng, [None, "component"]))),
        }
        if len(plane) == 2:
            outputs["plot_region"] = lambda: drawn(lambda ax: result.plot_region(*plane, ax))
        if self.curves:
            outputs["curve plot"] = lambda: drawn(*(each.plot for each in self.curves))
        return outputs


class VisitWithKeep(Visit):
    def arguments(self):
        rng, model = self.rng, self.model
        variables = some_of(rng, list(model.component_data_objects(pyo.Var)))
        keep = one_of(rng, [model, variables, variables, tae.AtLeast(variables), "integers"])
        given = super().arguments() | {"integers": "refuse", "keep": keep}
        return given | ({"vary": None} if rng.random() < 0.3 else {})

    def ask_questions(self):
        super().ask_questions()
        if self.result.what_if({}).holds:  # or else nothing is promised
            corner = {each: one_of(self.rng, [each.lo, each.hi]) for each in self.ranges}
            assert self.result.what_if({each: end for each, end in corner.items() if np.isfinite(end)}).holds


def visit(seed, folder, answered, kind=Visit, slow_every=SLOW_EVERY):
    user = kind(seed, folder, answered)
    if user.analyse() is not None:
        user.make_outputs()
        user.ask_questions()
        for turn, (name, make) in enumerate(user.slow_outputs().items()):
            if (seed + turn) % slow_every == 0:
                user.attempt(name, make)


@pytest.mark.filterwarnings("ignore::pyomo_tae.AnalysisWarning", "ignore:Glyph", "ignore:Matplotlib currently")
def test_only_an_analysis_error_escapes(tmp_path):
    answered = Counter()
    for seed in range(CASES):
        print(f"seed {seed}")
        visit(seed, tmp_path, answered)
    assert answered["analyze"] >= 0.45 * CASES
    for name in ("text", "notebook", "frames", "csv", "json", "txt", "pickle"):
        assert answered[name] >= 0.45 * CASES, name
    for name in ("regret", "regions", "what_if", "solved what_if", "slopes", "response", "curve"):
        assert answered[name] >= 0.2 * CASES, name
    for name in ("html", "xlsx", "plot", "plot_effects", "plot_region", "curve plot"):
        assert answered[name] >= 0.2 * CASES / SLOW_EVERY, name


@pytest.mark.filterwarnings("ignore::pyomo_tae.AnalysisWarning", "ignore:Glyph", "ignore:Matplotlib currently")
def test_the_same_with_kept_decisions(tmp_path):
    answered = Counter()
    for seed in range(CASES):
        print(f"seed {seed}")
        visit(seed, tmp_path, answered, VisitWithKeep)
    for name in ("analyze", "text", "notebook", "json", "pickle", "what_if", "regret", "curve"):
        assert answered[name] >= 0.15 * CASES, name
