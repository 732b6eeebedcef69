"""The one table behind every report: a row for each datum."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.reasons import reason
from pyomo_tae.answers.verdicts import caveat
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import percent, printable, rounded, value_and_ends
from pyomo_tae.lp.problem import STATUS_NAMES
from pyomo_tae.vary.kinds import COEFFICIENT, COST, FACTOR, KIND_NAMES, PARAM

Table = dict[str, list[Any]]

NUMBER_COLUMNS = (
    *("value", "lo", "hi", "alone_lo", "alone_hi", "marginal", "decrease", "increase"),
    *("decrease_percent", "increase_percent", "scale", "final_value", "reduced_cost"),
)
FLAG_COLUMNS = ("held", "one_sided", "lo_tied", "hi_tied", "lo_within", "hi_within")
TIE, KNOWN_LIMIT, ONE_SIDED = "tie", "known limit", "may be one-sided"


def _shares(findings: Findings) -> Floats:
    """How far each joint end is from the value, as a share of the scale; NaN for a held datum."""
    scale = findings.data.scale
    return findings.ranging.joint.reach / np.where(scale > 0, scale, np.nan)


def tightest_first(findings: Findings, at: Ints | None = None) -> Ints:
    """By the nearer end, then the farther one. Held data come last, and equals keep the model's order."""
    at = np.arange(len(findings.data.kind)) if at is None else at
    with np.errstate(over="ignore"):
        shares = np.sort(_shares(findings)[:, at], axis=0).astype(np.float32)  # rounding splits no tie
    return at[np.lexsort((shares[1], shares[0]))]


@dataclass(frozen=True)
class Section:
    """The data that a report shows together."""

    key: str
    title: str
    marginal: str  # what the marginal is called here
    at: Ints

    def heading(self, most_rows: int | None) -> str:
        if most_rows is None or len(self.at) <= most_rows:
            return f"{self.title}, tightest first"
        return f"{self.title}, the tightest {most_rows} of {len(self.at):,}"


def sections(findings: Findings) -> Iterator[Section]:
    kind, of_row = findings.data.kind, findings.data.owner >= findings.optimum.n
    sides = findings.data.is_bound
    for key, title, marginal, chosen in (
        ("factors", "Factors", "marginal", kind == FACTOR),
        ("params", "Params", "marginal", kind == PARAM),
        ("costs", "Costs", "solution", kind == COST),
        ("rows", "Right-hand sides", "price", sides & of_row),
        ("bounds", "Bounds", "price", sides & ~of_row),
        ("coefficients", "Coefficients", "marginal", kind == COEFFICIENT),
    ):
        if chosen.any():
            yield Section(key, title, marginal, np.flatnonzero(chosen))


def table(findings: Findings, at: Ints | None = None) -> Table:
    """The columns for these data, or for all, at full precision. What does not apply is None."""
    data, labels, ranging = findings.data, findings.labels, findings.ranging
    at = np.arange(len(data.kind)) if at is None else at
    names, positions = findings.names, at.tolist()
    groups = list(map(names.group, positions))
    units = {id(group.units): group.units for group in groups}
    unit_names = {key: None if unit is None else str(unit) for key, unit in units.items()}
    entity = np.where(data.kind[at] == PARAM, -1, data.owner[at])
    limits = ranging.joint.limit[:, at]
    entities = {limit: findings.limit_entity(limit) for limit in np.unique(limits).tolist()}
    limit_names = {limit: labels.name(entity) for limit, entity in entities.items() if entity is not None}
    (lo, hi), (alone_lo, alone_hi) = findings.joint[:, at], findings.alone[:, at]
    value, percents = data.value[at], 100 * _shares(findings)[:, at]

    def of_entity(values: Floats) -> list[float | None]:
        return _optional(np.append(values, np.nan)[entity])

    return {
        "kind": [KIND_NAMES[kind] for kind in data.kind[at].tolist()],
        "name": list(map(names.name, positions)),
        "component": [group.name for group in groups],
        "index": list(map(names.index, positions)),
        "value": value.tolist(),
        "lo": lo.tolist(),
        "hi": hi.tolist(),
        "alone_lo": alone_lo.tolist(),
        "alone_hi": alone_hi.tolist(),
        "marginal": findings.marginal[at].tolist(),
        "decrease": (value - lo).tolist(),
        "increase": (hi - value).tolist(),
        "decrease_percent": _optional(percents[0]),
        "increase_percent": _optional(percents[1]),
        "scale": data.scale[at].tolist(),
        "lo_limit": [limit_names.get(limit) for limit in limits[0].tolist()],
        "hi_limit": [limit_names.get(limit) for limit in limits[1].tolist()],
        "lo_reason": [reason(findings, 0, k) or None for k in positions],
        "hi_reason": [reason(findings, 1, k) or None for k in positions],
        "status": [None if k < 0 else STATUS_NAMES[findings.optimum.status[k]] for k in entity.tolist()],
        "final_value": of_entity(findings.optimum.values),
        "reduced_cost": _optional(
            np.where(
                (entity >= 0) & (entity < findings.optimum.n),
                np.append(findings.optimum.reduced, np.nan)[entity],
                np.nan,
            )
        ),
        "held": (data.scale[at] == 0).tolist(),
        "one_sided": findings.one_sided[at].tolist(),
        "lo_tied": findings.tied[0, at].tolist(),
        "hi_tied": findings.tied[1, at].tolist(),
        "lo_within": ranging.capped[0, at].tolist(),
        "hi_within": ranging.capped[1, at].tolist(),
        "doc": [group.doc for group in groups],
        "units": [unit_names[id(group.units)] for group in groups],
        "note": [caveat(findings) or None] * len(positions),
    }


def _optional(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


def index_text(index: Any) -> str | None:
    if index is None:
        return None
    return ", ".join(map(str, index)) if isinstance(index, tuple) else str(index)


def label(kind: str, name: str) -> str:
    """The name, with the side if it is one of two."""
    return printable(f"{name} ({kind})" if kind in ("lb", "ub") else name)


class Cell(NamedTuple):
    text: str
    remark: str = ""


def remarks(columns: Table) -> dict[str, list[str]]:
    """What a reader must know about single cells, by column."""

    def of_end(end: str) -> list[str]:
        flags = zip(columns[f"{end}_tied"], columns[f"{end}_within"], strict=True)
        return [TIE if tied else KNOWN_LIMIT if within else "" for tied, within in flags]

    return {
        "lo": of_end("lo"),
        "hi": of_end("hi"),
        "marginal": [ONE_SIDED if on else "" for on in columns["one_sided"]],
    }


def shown(columns: Table) -> dict[str, list[Cell]]:
    """The cells that people read, with every end rounded inward."""
    joint, alone = (zip(columns[f"{of}lo"], columns[f"{of}hi"], strict=True) for of in ("", "alone_"))
    numbers = list(map(value_and_ends, columns["value"], joint, alone))
    texts = {name: [row[k] for row in numbers] for k, name in enumerate(("value", "lo", "hi", "alone_lo", "alone_hi"))}
    texts["label"] = list(map(label, columns["kind"], columns["name"]))
    texts["marginal"] = list(map(rounded, columns["marginal"]))
    flagged = remarks(columns)
    cells = {name: list(map(Cell, column, flagged.get(name, repeat("")))) for name, column in texts.items()}
    cells["room"] = list(map(_room, *(columns[k] for k in ("decrease_percent", "increase_percent", "scale", "value"))))
    return cells


def _room(down: float | None, up: float, scale: float, value: float) -> Cell:
    """The nearer end in percent, and of what, unless that is the value."""
    if down is None:
        return Cell("held")
    share = min(down, up) / 100
    return Cell(percent(share), "" if scale == abs(value) or share in (0, np.inf) else f"of {rounded(scale)}")
