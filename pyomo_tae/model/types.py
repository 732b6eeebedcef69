"""Names for Pyomo's objects, of ``pyomo.environ`` and ``pyomo.kernel`` alike.

Pyomo ships no type information and the two families share no base class, so each name stands for `Any`.
"""

from typing import Any, TypeAlias

Model: TypeAlias = Any  # a model, or one block of it
Component: TypeAlias = Any  # whatever is declared on a block, indexed or not
Member: TypeAlias = Any  # a single variable, constraint or Param, such as x[1]
Variable: TypeAlias = Any  # a member that is a variable
Row: TypeAlias = Any  # a member that is a constraint or an objective
Expression: TypeAlias = Any  # a node or a leaf of an expression, plain numbers included
Index: TypeAlias = Any  # of a member within its component; None if that is not indexed
Solver: TypeAlias = Any  # what SolverFactory returns
Symbol: TypeAlias = Any  # a member that is a mutable Param or a fixed variable
SOS: TypeAlias = Any  # a member that is a special ordered set
Units: TypeAlias = Any  # an expression of Pyomo's units, or None
