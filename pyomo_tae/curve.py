"""`Curve`: what `Result.curve` returns."""

from typing import TYPE_CHECKING

from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.model.types import Component
from pyomo_tae.report.plots import curve_plot
from pyomo_tae.report.tables import curve_frame
from pyomo_tae.report.text.curve import render

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Curve(CurvePoints):
    """The optimal objective while one datum alone moves. Call it, as in ``curve(1.2)``, to interpolate.

    Attributes:
        range: The datum that moves.
        title: What to call it, such as "cost of x".
        at: Its values, rising: both ends, today's value, and every breakpoint if ``points`` allows.
        objective: The optimal objective at each of them.
        loss: How far that lies from the straight line that today's marginal draws; never negative. It is not
            the change in the objective. For a cost, it is how far today's plan is from the best then possible.
        kept_objective: With ``keep``, the objective at each point with the decisions kept; infinite where they are
            infeasible. ``objective`` is then the true MILP's best, and ``loss`` the distance between the two.
            Otherwise None.
        error: The most by which straight lines between the points can be off: 0 if every breakpoint is
            there, and None where the objective is curved.
        lo_reason: Why the curve starts later than was asked for, if it does.
        hi_reason: Why it ends sooner than was asked for, if it does.
        objective_name: The name of the model's objective.
        today: Today's objective.
        note: With ``integers="fix"``, that the integers stay fixed along the curve.
    """

    def to_frame(self, variables: Component = None) -> "pd.DataFrame":
        """A pandas frame with a row for each point, and the columns ``at``, ``objective`` and ``loss``.

        Args:
            variables: Add a column of optimal values for each of these, under its name. As in a selection:
                indexed variables, single members, slices, blocks, or lists of these. The model stands for all.
        """
        return curve_frame.to_frame(self, variables)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve on these matplotlib axes, or on new ones. Several on one axes make a spider plot."""
        return curve_plot.plot(self, ax)

    def __str__(self) -> str:
        return render(self)

    def __repr__(self) -> str:
        stretch = f"from {self.at[0]:.6g} to {self.at[-1]:.6g}"
        return f"<Curve of {self.range.name!r} {stretch}, in {len(self.at)} points; print it for a table>"
