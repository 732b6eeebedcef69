"""Write a report in the format that its extension names, without ever leaving half a file."""

import errno
import os
import shutil
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path

from pyomo.common.gc_manager import PauseGC

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.ranges import position
from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.errors import OptionError, ReportError
from pyomo_tae.report.page.document import to_page
from pyomo_tae.report.tables.data_files import to_csv, to_json
from pyomo_tae.report.text.document import render_in_full
from pyomo_tae.report.text.scenarios import render as render_scenarios
from pyomo_tae.report.workbook.document import to_workbook
from pyomo_tae.vary.selections import describe


def _to_text(findings: Findings, scenarios: Scenarios | None) -> bytes:
    more = "" if scenarios is None else "\n\n" + render_scenarios(scenarios, in_full=True)
    return (render_in_full(findings) + more + "\n").encode("utf-8")


_FORMATS: dict[str, Callable[[Findings, Scenarios | None], bytes]] = {
    ".html": to_page,
    ".xlsx": to_workbook,
    ".csv": to_csv,
    ".json": to_json,
    ".txt": _to_text,
}


def checked_path(path: str | os.PathLike[str]) -> Path:
    """The path, if it names a known format in a folder that exists."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise ReportError(f'Cannot write to {path!r}. Pass the path of a file, such as "report.html".')
    target = Path(os.path.expanduser(path))
    if target.suffix.lower() not in _FORMATS:
        raise ReportError(
            f"Cannot write '{path}': the extension '{target.suffix}' is unknown. Use one of {', '.join(_FORMATS)}."
        )
    if not os.path.isdir(target.parent):
        raise ReportError(f"Cannot write '{path}': the folder '{target.parent}' does not exist. Create it first.")
    return target


def write(
    findings: Findings,
    path: str | os.PathLike[str],
    curves: Iterable[CurvePoints] | None = None,
    scenarios: Scenarios | None = None,
) -> None:
    target, drawn = checked_path(path), _checked_curves(findings, curves)
    if drawn and target.suffix.lower() != ".html":
        raise ReportError(
            f"Cannot write curves to '{path}': only the page draws them. Write an .html file, or leave curves out "
            "and store each with curve.to_frame()."
        )
    with PauseGC():  # millions of small cells and no cycles: collecting would make the time grow faster than they do
        content = to_page(findings, scenarios, drawn) if drawn else _FORMATS[target.suffix.lower()](findings, scenarios)
    try:
        _replace(Path(os.path.realpath(target)), content)
    except OSError as error:
        raise ReportError(
            f"Cannot write '{path}': {error.strerror or error}. Choose a path that you can write to, and close "
            "the file if another program has it open."
        ) from error


def _checked_curves(findings: Findings, curves: object) -> list[CurvePoints]:
    """A single curve stands for a list of one."""
    if isinstance(curves, Iterable) and not isinstance(curves, str) and not hasattr(curves, "ctype"):
        return [_checked_curve(findings, each) for each in curves]
    return [] if curves is None else [_checked_curve(findings, curves)]


def _checked_curve(findings: Findings, curve: object) -> CurvePoints:
    if not isinstance(curve, CurvePoints):
        raise OptionError(
            f"curves holds {describe(curve)}, which is not a Curve. Pass what result.curve returns, as in "
            "curves=[result.curve(result.rhs[model.capacity])]."
        )
    position(findings, curve.range, "write")
    return curve


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
