"""Totals: variables that only add up others on their way to the objective.

- A total's *definition* is the one equality that gives its value. Its *terms* are the rest of that row.
- A total *follows* the data if they change a price in its definition, or in that of a total within it.
- A bound on a total is *harmless* if it follows from the signs of the terms. With any other, the total is *doubtful*.
- A total is *pressed* if it sits on its bound although its terms are not all 0.
- A *rival* is any plan that today's is compared with. A bound is *ignored* if rivals need not keep it.
"""
