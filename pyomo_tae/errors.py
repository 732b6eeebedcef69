"""Every refusal and warning. A message names the component, the cause and the remedy."""


class AnalysisError(Exception):
    """The analysis refuses; the model and the user's files are as they were."""


class ModelError(AnalysisError):
    """The model is not a linear program that can be analysed."""


class SolutionError(AnalysisError):
    """The values in the model are not an optimal solution."""


class NotSolvedError(SolutionError):
    """A variable has no value."""


class InfeasibleError(SolutionError):
    """The values break a bound or a constraint."""


class NotOptimalError(SolutionError):
    """The values are feasible, but better ones exist."""


class SelectionError(AnalysisError):
    """Something that was named to vary cannot vary as asked."""


class OptionError(AnalysisError):
    """An argument has a value that makes no sense."""


class SuffixError(AnalysisError):
    """The model already uses the name of a suffix for something else."""


class TooLargeError(AnalysisError):
    """A critical region has more entries than ``max_entries`` or the memory allows."""


class NumericalError(AnalysisError):
    """The basis is too ill-conditioned for its ranges to mean anything."""


class ReportError(AnalysisError):
    """A report cannot be made or written."""


class AnalysisWarning(UserWarning):
    """The result stands, with a reservation that its notes repeat."""
