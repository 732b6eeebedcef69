"""Load a model and its data by the very steps of ``pyomo solve``."""

import codecs
import io
import locale
import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401 (loads the data readers)
from pyomo.common.collections import Bunch
from pyomo.core.base import Var
from pyomo.dataportal import parse_datacmds
from pyomo.dataportal.plugins import csv_table, json_dict, text
from pyomo.scripting import solve_config, util

from pyomo_tae.errors import AnalysisError, ModelError

_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


def load(model_file: str, data_files: list[str], model_name: str | None, namespaces: list[str]) -> Any:
    for name in (model_file, *data_files):
        if not os.path.isfile(name):
            raise ModelError(f"There is no file '{name}'. Check its name and folder.")
    if not model_file.endswith(".py"):
        raise ModelError(f"'{model_file}' is not a Python file. Give the model's .py file first, then its data.")
    options, _ = solve_config.default_config_block(None)
    options.model.filename, options.model.object_name = model_file, model_name
    options.data.files, options.data.namespaces = data_files, namespaces
    options.runtime.logging = "quiet"
    job = Bunch(options=options)
    try:
        with _data_as_saved():
            util.apply_preprocessing(job)
            loaded = util.create_model(job)
    except AnalysisError:
        raise
    except (Exception, SystemExit) as error:
        raise ModelError(_failure(error, model_file, data_files)) from error
    if data_files and loaded.instance is loaded.model:
        raise ModelError(
            f"'{model_file}' defines a concrete model, which would ignore '{data_files[0]}'. Leave it out."
        )
    if next(loaded.instance.component_data_objects(Var), None) is None:
        raise ModelError(f"The model in '{model_file}' has no variables. If it is abstract, give a data file after it.")
    return loaded.instance


def _failure(error: BaseException, model_file: str, data_files: list[str]) -> str:
    if isinstance(error, SystemExit) and not isinstance(error.code, str):
        return f"'{model_file}' exits while it is imported. Put its own main code under if __name__ == '__main__'."
    if isinstance(error, SystemExit):
        several = "Multiple models" in str(error) or "Unknown model" in str(error)
        remedy = "Choose one with --model-name" if several else "Define one ConcreteModel or AbstractModel in it"
        return f"Cannot load '{model_file}': {str(error).rstrip('.!')}. {remedy}."
    own = os.path.realpath(model_file)
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if os.path.realpath(frame.filename) == own
    ]
    files = " with ".join(f"'{name}'" for name in (model_file, *data_files))
    where = f" (line {lines[-1]} of the model)" if lines else ""
    return (
        f"Cannot load {files}{where}: {type(error).__name__}: {str(error).rstrip('. ')}. Correct the model or its data."
    )


@contextmanager
def _data_as_saved() -> Iterator[None]:
    """Let Pyomo's readers open files as Windows saves them, also those that a data file includes.

    They call the built-in `open` with no encoding, and would take a byte-order mark for part of a name.
    """
    readers = (parse_datacmds, csv_table, json_dict, text, util)
    for module in readers:
        module.open = _open_text
    try:
        yield
    finally:
        for module in readers:
            del module.open


def _open_text(file: Any, mode: str = "r", *arguments: Any, **options: Any) -> Any:
    if mode != "r" or arguments or options:
        return open(file, mode, *arguments, **options)
    raw = Path(file).read_bytes()
    marked = [encoding for mark, encoding in _MARKS if raw.startswith(mark)]
    for encoding in marked[:1] or ["utf-8-sig", locale.getpreferredencoding()]:
        try:
            decoded = raw.decode(encoding)
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            continue
        if "\0" not in decoded:
            return io.StringIO(decoded, newline=None)
        line = 1
    raise ModelError(f"Line {line} of '{file}' is not UTF-8 text. Save the file as UTF-8.")
