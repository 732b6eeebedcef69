"""Load a model and its data by the steps of ``pyomo solve``, hooks included."""

import inspect
import io
import os
import textwrap
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.common.plugin_base import ExtensionPoint
from pyomo.scripting import solve_config, util
from pyomo.scripting.interface import IPyomoScriptCreateModel

from pyomo_tae.cli.data.decoding import DataFiles
from pyomo_tae.cli.data.readers import data_as_saved
from pyomo_tae.common.words import listing
from pyomo_tae.errors import AnalysisError, ModelError
from pyomo_tae.model.types import Model

_SOLVER_FORMATS = {".lp", ".mps", ".nl", ".qps"}
_PORTAL_FORMATS = {".dat", ".json", ".yaml", ".yml"}
_TABLES = {".csv", ".tab", ".xls", ".xlsx"}
_HOOKS_THAT_SEE_DATA = ("pyomo_preprocess", "pyomo_create_dataportal", "pyomo_modify_instance")
_QUOTED = 500  # characters of an exception, which may hold the whole rest of a data file
_LISTED = 5  # names in a message


def check_files(model_file: str, data_files: list[str]) -> None:
    for name in (model_file, *data_files):
        if not os.path.isfile(name):
            raise ModelError(f"There is no file '{name}'. Check its name and folder.")
    if (suffix := _suffix(model_file.removesuffix(".gz"))) in _SOLVER_FORMATS:
        raise ModelError(
            f"'{model_file}' is an {suffix} file, and that format is unsupported. Give the Python file that defines "
            "the Pyomo model."
        )
    if not model_file.endswith(".py"):
        raise ModelError(f"'{model_file}' is not a Python file. Give the model's .py file as well as its data.")


class Source:
    """A model file with its data. The file is imported once, and may then make any number of instances."""

    def __init__(
        self, model_file: str, data: list[str], model_name: str | None, namespaces: list[str], files: DataFiles
    ) -> None:
        """``files`` reads the data, and notes what it has read."""
        options, _ = solve_config.default_config_block(None)
        options.model.filename, options.model.object_name = model_file, model_name
        options.data.files, options.data.namespaces = data, namespaces
        options.runtime.logging = "quiet"
        self._job, self._files = Bunch(options=options), files
        self._file, self._data, self._name, self._namespaces = model_file, data, model_name, namespaces
        # These two are known once it has made an instance.
        self.function: Callable[..., Model] | None = None  # the one named by --model-name
        self.abstract = False

    def load(self) -> Model:
        """Import the file, and make the instance to solve."""
        try:
            with data_as_saved(self._files), self._hooks():
                util.apply_preprocessing(self._job)
                instance = self._instance({})
        except AnalysisError:
            raise
        except (Exception, SystemExit) as error:
            raise ModelError(_failure(error, self._file, self._data)) from error
        if next(instance.component_data_objects(pyo.Var), None) is None:
            raise ModelError(
                f"The model in '{self._file}' has no variables. If it is abstract, give a data file with it."
            )
        return instance

    def build(self, arguments: dict[str, float]) -> Model:
        """Another instance, with these arguments for the function. What it prints was printed the first time."""
        with data_as_saved(self._files), self._hooks(), redirect_stdout(io.StringIO()):
            return self._instance(arguments)

    @contextmanager
    def _hooks(self) -> Iterator[None]:
        """The file's hooks are active only meanwhile, or the next model would get them too."""
        for hook in getattr(self._job.local, "_usermodel_plugins", None) or ():
            hook.activate()
        try:
            yield
        finally:
            for hook in getattr(self._job.local, "_usermodel_plugins", None) or ():
                hook.deactivate()

    def _instance(self, arguments: dict[str, float]) -> Model:
        job, data, name = self._job, self._data, self._name
        module = job.local.usermodel
        hook_arguments = {"options": Bunch(**job.options), "model_options": Bunch(**job.options.model.options.value())}
        creators = list(ExtensionPoint(IPyomoScriptCreateModel))
        for creator in creators:
            creator.deactivate()  # Pyomo is handed the finished model below
        if name is None and creators:
            name, model, given_data = "pyomo_create_model", creators[0].apply(**hook_arguments), True
        else:
            name = name or _only_model(module, self._file)
            model, given_data = _named(module, name, self._file), False
            if not isinstance(model, pyo.Model):
                self.function = model
                model, given_data = _called(partial(model, **arguments), name, data, hook_arguments)
        if not isinstance(model, pyo.Model):
            raise ModelError(
                f"'{name}' in '{self._file}' returns {type(model).__name__}. Let it return a ConcreteModel or an "
                "AbstractModel."
            )

        self.abstract = not model.is_constructed()
        if self.abstract:
            model = _with_data(model, data, self._namespaces)
        elif data and not given_data and not any(hasattr(module, hook) for hook in _HOOKS_THAT_SEE_DATA):
            raise ModelError(f"'{self._file}' defines a concrete model, which would ignore '{data[0]}'. Leave it out.")
        job.local.usermodel, job.options.model.object_name = SimpleNamespace(model=model), None
        try:
            return util.create_model(job).instance
        finally:
            job.local.usermodel, job.options.model.object_name = module, self._name


def _only_model(module: ModuleType, model_file: str) -> str:
    names = list({id(thing): name for name, thing in vars(module).items() if isinstance(thing, pyo.Model)}.values())
    if len(names) > 1:
        raise ModelError(f"'{model_file}' defines the models {_listed(names)}. Choose one with --model-name.")
    if not names:
        raise ModelError(f"A model is not defined in '{model_file}'. {_how_to_name(module)}")
    return names[0]


def _named(module: ModuleType, name: str, model_file: str) -> Model | Callable[..., Model]:
    found = getattr(module, name, None)
    if not (isinstance(found, pyo.Model) or (callable(found) and not hasattr(found, "ctype"))):
        raise ModelError(f"'{model_file}' has no model or function '{name}'. {_how_to_name(module)}")
    return found


def _how_to_name(module: ModuleType) -> str:
    names = [
        name
        for name, thing in vars(module).items()
        if isinstance(thing, pyo.Model) or (inspect.isfunction(thing) and thing.__module__ == module.__name__)
    ]
    if not names:
        return "Define one ConcreteModel or AbstractModel in it."
    return f"Name the model, or a function that returns it, with --model-name: the file has {_listed(names)}."


def _called(
    function: Callable[..., Model], name: str, data: list[str], hook_arguments: dict[str, Bunch]
) -> tuple[Model, bool]:
    """What the function returns, and whether it was told of the data files."""
    parameters = inspect.signature(function).parameters
    if hook_arguments.keys() <= parameters.keys():
        return function(**hook_arguments), True
    needed = [
        each.name
        for each in parameters.values()
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    if needed and len(needed) != len(data):
        raise ModelError(
            f"The function '{name}' needs {_listed(needed)}. Give one data file for each argument, or give the "
            "arguments defaults."
        )
    return (function(*data), True) if needed else (function(), False)


def _with_data(model: Model, data: list[str], namespaces: list[str]) -> Model:
    """The abstract model itself if Pyomo's script takes these files, and else its instance."""
    suffixes = list(map(_suffix, data))
    if suffixes == [".py"] or all(name.endswith(".dat") for name in data):
        return model
    portal = pyo.DataPortal(model=model)
    for name, suffix in zip(data, suffixes, strict=True):
        if suffix in _TABLES:
            raise ModelError(
                f"The table '{name}' does not say which sets and Params it fills. Load it from a .dat file, with a "
                f"line such as: load {Path(name).name} : towns=[town] need ;"
            )
        if suffix not in _PORTAL_FORMATS:
            raise ModelError(f"'{name}' is of an unsupported format. Give the data as .dat, .json or .yaml files.")
        if suffix in (".yaml", ".yml") and len(data) == 1 and name.endswith(suffix):
            return model
        portal.load(filename=name, using=suffix[1:].replace("yml", "yaml"))
    return model.create_instance(portal, namespaces=namespaces)


def _suffix(name: str) -> str:
    return Path(name).suffix.lower()


def _listed(names: list[str]) -> str:
    return listing([f"'{name}'" for name in names[:_LISTED]], len(names))


def _failure(error: BaseException, model_file: str, data_files: list[str]) -> str:
    if isinstance(error, SystemExit) and not isinstance(error.code, str):
        return f"'{model_file}' exits while it is imported. Put its own main code under if __name__ == '__main__'."
    if isinstance(error, MemoryError):
        return f"Loading '{model_file}' ran out of memory. Free some memory, or make the model smaller."
    path = os.path.realpath(model_file)
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if os.path.realpath(frame.filename) == path
    ]
    files = " with ".join(f"'{name}'" for name in (model_file, *data_files))
    where = f" (line {lines[-1]} of the model)" if lines else ""
    said = textwrap.shorten(str(error), _QUOTED, placeholder=" [...]")
    cause = f"{type(error).__name__}: {said.rstrip('.! ')}"
    return f"Cannot load {files}{where}: {cause}. Correct the model or its data."
