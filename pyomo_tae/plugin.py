"""The ``tae.analyze`` transformation. Importing this loads nothing but Pyomo's core."""

from typing import TYPE_CHECKING, Any

from pyomo.core.base.transformation import Transformation, TransformationFactory

from pyomo_tae.model.types import Model

if TYPE_CHECKING:
    from pyomo_tae.result import Result


@TransformationFactory.register("tae.analyze", doc="Attach tolerance ranges to a solved LP or MILP as suffixes.")
class Analyze(Transformation):
    """Takes the options of `analyze`, and ``apply_to`` returns its result."""

    def apply_to(self, model: Model, **options: Any) -> "Result":
        # The inherited method would leave a `_transformation_data` attribute on the model.
        return self._apply_to(model, **options)

    def _apply_to(self, model: Model, **options: Any) -> "Result":
        from pyomo_tae.analysis import analyze

        return analyze(model, **options)
