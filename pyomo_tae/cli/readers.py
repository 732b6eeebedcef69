"""Stand in for Pyomo's readers of data files while a model loads."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from pyomo.dataportal import DataManagerFactory, parse_datacmds
from pyomo.dataportal.plugins import json_dict
from pyomo.scripting import util

from pyomo_tae.cli.decoding import DataFiles
from pyomo_tae.cli.tables import BLANKS, Layout, read_table
from pyomo_tae.errors import ModelError

_DELIMITERS = {"csv": ",;\t|", "tab": BLANKS + "\t"}
_GRIDS = ("array", "transposed_array", "set_array")


@contextmanager
def data_as_saved(files: DataFiles) -> Iterator[None]:
    """Let Pyomo read data as Windows and spreadsheets save them, also the files that others include or load."""

    def open_text(file: str, mode: str = "r", *arguments: Any, **options: Any) -> IO[Any]:
        if mode != "r" or arguments or options:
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
        yield


def _table_reader(pyomos: Any, delimiters: str, files: DataFiles) -> type:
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

        def close(self) -> None:
            """No file is left open."""

    return Reader
