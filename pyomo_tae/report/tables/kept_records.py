"""What a result with kept decisions adds to the JSON file. Without them the keys are there too, and empty."""

from typing import Any

import numpy as np

from pyomo_tae.answers.findings.conflicts import in_the_model
from pyomo_tae.answers.findings.kept import Kept
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.parametric.keep.ranges import RivalMoves
from pyomo_tae.vary.kinds import KIND_NAMES

_SIDES = ("lo", "hi")


def kept_records(findings: Findings) -> dict[str, Any]:
    if (kept := findings.kept) is None:
        return {"kept": [], "better_today": None, "rivals": [], "conflicts": []}
    name, values, better = findings.labels.name, findings.optimum.values, kept.survival.better_today
    limits = findings.ranging.limits
    return {
        "kept": [
            {"name": name(j), "value": float(values[j]), "may_rise": bool(kept.milp.may_rise[j])}
            for j in kept.columns.tolist()
        ],
        "better_today": None if better is None else _changes(findings, kept, better),
        "rivals": [
            end | {"changes": _changes(findings, kept, kept.survival.rivals[limit])}
            for limit, end in _ends(findings, list(kept.survival.rivals))
        ],
        "conflicts": [
            end | {"components": list(map(name, in_the_model(findings, limits.conflict(limit)).tolist()))}
            for limit, end in _ends(findings, list(limits.conflicts))
        ],
    }


def _changes(findings: Findings, kept: Kept, rival: RivalMoves) -> dict[str, float]:
    columns, values = kept.changes(rival)
    return dict(zip(map(findings.labels.name, columns.tolist()), values.tolist(), strict=True))


def _ends(findings: Findings, limits: list[int]) -> list[tuple[int, dict[str, Any]]]:
    """The one-at-a-time ends that stop at these limits, in the order of the data."""
    limit = findings.ranging.alone.limit
    return [
        (
            int(limit[side, at]),
            {
                "kind": KIND_NAMES[findings.data.kind[at]],
                "name": findings.names.name(at),
                "side": _SIDES[side],
                "end": float(findings.alone[side, at]),
            },
        )
        for at, side in np.argwhere(np.isin(limit, limits).T).tolist()
    ]
