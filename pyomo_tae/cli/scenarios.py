"""``--scenarios``: check the table as early as its names can be known, and solve it."""

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views import scenarios
from pyomo_tae.answers.views.keys import Directory, Keys
from pyomo_tae.cli.data.decoding import DataFiles
from pyomo_tae.cli.data.scenarios import ScenarioTable, read_scenarios
from pyomo_tae.common import progress
from pyomo_tae.common.words import printable
from pyomo_tae.errors import OptionError

_FLAG = "--scenarios"


class ScenarioFile:
    """It is read at once, since a model's file may change the current folder."""

    def __init__(self, name: str, files: DataFiles) -> None:
        self._name, self._text = name, files.text(name)

    def checked(self, directory: Directory | None) -> ScenarioTable:
        """With its header as the data spell it. Without a directory, only its form and its numbers are checked."""
        if directory is None:
            return read_scenarios(self._text, self._name, lambda _: False, lambda _: None)

        def is_datum(name: str) -> bool:
            return bool(directory.candidates(directory.spelled(name)))

        def check_header(names: list[str]) -> None:
            seen = set()
            for name in names:
                if (at := directory.find(directory.spelled(name), f"In the header of '{self._name}', {_FLAG}")) in seen:
                    raise OptionError(f"'{self._name}' has two columns for '{directory.label(at)}'. Remove one.")
                seen.add(at)

        table = read_scenarios(self._text, self._name, is_datum, check_header)
        return table._replace(header=list(map(directory.spelled, table.header)))

    def solved(self, findings: Findings) -> scenarios.Scenarios:
        keys = Keys(findings)
        table = self.checked(keys.directory)
        for warning in table.warnings:
            progress.tell(f"warning: {printable(warning)}")
        given = scenarios.checked(keys, table.names, (zip(table.header, row, strict=True) for row in table.rows))
        return scenarios.solved(findings, given, None, None)
