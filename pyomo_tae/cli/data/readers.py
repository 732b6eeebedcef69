"""Stand in for Pyomo's readers of data files while a model loads."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from pyomo.dataportal import DataManagerFactory, parse_datacmds, process_data
from pyomo.dataportal.plugins import json_dict
from pyomo.scripting import util

from pyomo_tae.cli.data.decoding import DataFiles, some
from pyomo_tae.cli.data.splitting import BLANKS, QUOTED_BLANKS, TABS
from pyomo_tae.cli.data.tables import NO_VALUE, Layout, read_table
from pyomo_tae.errors import ModelError

_DELIMITERS = {"csv": [",", ";", "\t", "|"], "tab": [BLANKS, TABS, QUOTED_BLANKS]}
_GRIDS = ("array", "transposed_array", "set_array")
_ListReader = Callable[[str, int, list[Any]], dict[Any, Any]]
_READ_LIST: _ListReader = process_data._process_data_list


@contextmanager
def data_as_saved(files: DataFiles) -> Iterator[None]:
    """Let Pyomo read data as Windows and spreadsheets save them, also the files that others include or load."""

    def open_text(file: str, mode: str = "r", *arguments: Any, **options: Any) -> IO[Any]:
        is_data = os.fspath(file) != parse_datacmds.__file__  # the parser reads its own source too
        if mode != "r" or arguments or options or not is_data:
            return open(file, mode, *arguments, **options)
        return io.StringIO(files.commands(os.fspath(file)))

    with ExitStack() as stack:
        # These call the built-in with no encoding, and would take a byte-order mark for part of a name.
        for module in (parse_datacmds, json_dict, util):
            module.open = open_text
            stack.callback(delattr, module, "open")
        for name, delimiters in _DELIMITERS.items():
            pyomos = DataManagerFactory.get_class(name)
            register = DataManagerFactory.register(name, DataManagerFactory.doc(name))
            ours = register(_table_reader(pyomos, delimiters, files))
            stack.callback(register, pyomos)
            DataManagerFactory.register(name.upper())(ours)
            stack.callback(DataManagerFactory.unregister, name.upper())
        stack.enter_context(_reading_lists_with(_watchful(files)))
        yield


@contextmanager
def _reading_lists_with(read_list: _ListReader) -> Iterator[None]:
    """Replace the function by which Pyomo turns a list of indices and values into a Param's data."""
    before, process_data._process_data_list = process_data._process_data_list, read_list
    try:
        yield
    finally:
        process_data._process_data_list = before


def _watchful(files: DataFiles) -> _ListReader:
    """Warn of an index that comes twice in a command of a .dat file, as 2.1 and 2.10 do."""

    def read_and_warn(param: str, dimensions: int, items: list[Any]) -> dict[Any, Any]:
        data = _READ_LIST(param, dimensions, items)
        if dimensions and len(data) * (dimensions + 1) < len(items):
            entries = (items[at : at + dimensions + 1] for at in range(0, len(items), dimensions + 1))
            lost = [
                f"{param}[{','.join(map(str, index))}]"
                for *index, value in entries
                if value != NO_VALUE and value != data[tuple(index) if dimensions > 1 else index[0]]
            ]
            if lost:
                files.warnings.append(
                    f"The data give {some(list(dict.fromkeys(lost)))} more than once, and only the last value is "
                    "read. Codes such as 2.1 and 2.10 are the same number unless they are in quotes."
                )
        return data

    return read_and_warn


def _table_reader(pyomos: Any, delimiters: list[str], files: DataFiles) -> type:
    class Reader(pyomos):
        def read(self) -> None:
            options = self.options
            params = options.param if isinstance(options.param, list | tuple) else [options.param]
            params = [param for param in params if param is not None]
            grid = options.format in _GRIDS
            by_name = options.select is not None and options.set is None and not grid
            layout = Layout(list(map(str, options.select)) if by_name else [], len(params), grid)
            header, *rows = read_table(self.filename, delimiters, layout, files)
            if rows:
                self._set_data(header, rows)
            elif params:
                self._info = ["param", getattr(params[0], "local_name", params[0]), ":=", header[0]]
            else:
                raise ModelError(f"'{self.filename}' has a header but no rows. Add its data.")

        def process(self, *arguments: Any) -> Any:
            with _reading_lists_with(_READ_LIST):  # repeated rows have been named already, by their lines
                return super().process(*arguments)

        def close(self) -> None:
            """No file is left open."""

    return Reader
