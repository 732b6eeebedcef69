"""The one table behind every report: a row for each datum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_tae.arrays import Floats, Ints
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.findings import Findings
from pyomo_tae.kinds import COST, KIND_NAMES, PARAM
from pyomo_tae.lp.problem import STATUS_NAMES
from pyomo_tae.report.summary import caveat
from pyomo_tae.report.words import inward, percent, printable, rounded

Table = dict[str, list[Any]]

NUMBER_COLUMNS = (
    *("value", "lo", "hi", "alone_lo", "alone_hi", "marginal", "decrease", "increase"),
    *("decrease_percent", "increase_percent", "scale", "final_value", "reduced_cost"),
)
FLAG_COLUMNS = ("held", "one_sided", "lo_tied", "hi_tied")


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

    title: str
    marginal: str  # what the marginal is called here
    at: Ints

    def heading(self, most_rows: int | None) -> str:
        if most_rows is None or len(self.at) <= most_rows:
            return f"{self.title}, tightest first"
        return f"{self.title}, the tightest {most_rows} of {len(self.at):,}"


def sections(findings: Findings) -> Iterator[Section]:
    kind, of_row = findings.data.kind, findings.data.owner >= findings.n
    sides = (kind != COST) & (kind != PARAM)
    for title, marginal, chosen in (
        ("Params", "marginal", kind == PARAM),
        ("Costs", "solution", kind == COST),
        ("Right-hand sides", "price", sides & of_row),
        ("Bounds", "price", sides & ~of_row),
    ):
        if chosen.any():
            yield Section(title, marginal, np.flatnonzero(chosen))


def table(findings: Findings, at: Ints | None = None) -> Table:
    """The columns for these data, or for all, at full precision. What does not apply is None."""
    data, labels, ranging = findings.data, findings.labels, findings.ranging
    at = np.arange(len(data.kind)) if at is None else at
    owners, positions = data.owner[at].tolist(), at.tolist()
    groups = [labels.group(owner) for owner in owners]
    units = {id(group.units): group.units for group in groups}
    unit_names = {key: None if unit is None else str(unit) for key, unit in units.items()}
    entity = np.where(data.kind[at] == PARAM, -1, data.owner[at])
    limits = ranging.joint.limit[:, at]
    limit_names = {limit: labels.name(ranging.entity[limit]) for limit in np.unique(limits[limits != NO_ROW]).tolist()}
    (lo, hi), (alone_lo, alone_hi) = findings.joint[:, at], findings.alone[:, at]
    value, percents = data.value[at], 100 * _shares(findings)[:, at]

    def of_entity(values: Floats) -> list[float | None]:
        return _optional(np.append(values, np.nan)[entity])

    return {
        "kind": [KIND_NAMES[kind] for kind in data.kind[at].tolist()],
        "name": [labels.name(owner) for owner in owners],
        "component": [group.name for group in groups],
        "index": [labels.index(owner) for owner in owners],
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
        "lo_reason": [findings.reason(0, k) or None for k in positions],
        "hi_reason": [findings.reason(1, k) or None for k in positions],
        "status": [None if k < 0 else STATUS_NAMES[findings.status[k]] for k in entity.tolist()],
        "final_value": of_entity(findings.values),
        "reduced_cost": _optional(
            np.where((entity >= 0) & (entity < findings.n), np.append(findings.reduced, np.nan)[entity], np.nan)
        ),
        "held": (data.scale[at] == 0).tolist(),
        "one_sided": findings.one_sided[at].tolist(),
        "lo_tied": findings.tied[0, at].tolist(),
        "hi_tied": findings.tied[1, at].tolist(),
        "doc": [group.doc for group in groups],
        "units": [unit_names[id(group.units)] for group in groups],
        "note": [caveat(findings) or None] * len(owners),
    }


def _optional(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


def index_text(index: Any) -> str | None:
    if index is None:
        return None
    return ",".join(map(str, index)) if isinstance(index, tuple) else str(index)


def label(kind: str, name: str) -> str:
    """The name, with the side if it is one of two."""
    return printable(f"{name} ({kind})" if kind in ("lb", "ub") else name)


def shown(columns: Table) -> Table:
    """The cells that people read, with every end rounded inward."""
    values = columns["value"]
    cells: Table = {
        "label": list(map(label, columns["kind"], columns["name"])),
        "value": list(map(rounded, values)),
        "marginal": list(map(rounded, columns["marginal"])),
    }
    for end in ("lo", "hi", "alone_lo", "alone_hi"):
        cells[end] = list(map(inward, columns[end], values))
    shares = zip(columns["decrease_percent"], columns["increase_percent"], strict=True)
    cells["room"] = ["held" if down is None else percent(min(down, up) / 100) for down, up in shares]
    return cells
