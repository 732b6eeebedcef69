"""How far the data of a MILP can move while some decisions are kept.

Let ``K(d)`` be the optimum at the data ``d`` with the decisions kept, and ``V(d)`` the best of all. The *loss* is
``K - V``. It is not convex, so the corners of a box prove nothing by themselves. These words are used throughout:

- A *point* has a number for each datum: its move from today's value, in units of its scale.
- A *choice* is a value for every integer variable. With a choice fixed, an LP remains.
- A *rival* is a choice that competes with the kept decisions. In a model without integers it is the LP itself.
- A *witness* is a point where the promise fails, by a rival or because the kept decisions are not feasible there.
- A datum is *monotone* if it moves only the costs of kept variables that sit on a bound, in such a way that
  one of its ends is always the worse.

From the bottom up: `milp.py` states the problem, `branching.py` and `optima.py` solve it at one point, and
`witnesses.py` compares the two optima. `proof.py` proves a box, which it cuts into the cells of `cells.py`.
`filling.py` shrinks a box until it holds no known witness, and `search.py` lets the two take turns.
`ranges.py`, `worst.py`, `tracing.py`, `winners.py` and `conflicts.py` answer the questions.
"""
