"""The name under which `run` imports `DataFiles`."""

from pyomo_tae.cli.data.decoding import DataFiles

__all__ = ["DataFiles"]
