"""Load the libraries of the ``report`` extra on first use."""

from importlib import import_module
from types import ModuleType

from pyomo_tae.errors import ReportError


class MissingExtraError(ReportError, ImportError):
    """A library of the ``report`` extra is not installed."""


def require(module: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {library}, which is not installed. Install pyomo_tae[report], with "
            f'pip install ".[report]" in its source folder, or just: pip install {library}'
        ) from error
