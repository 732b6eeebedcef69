"""Totals: variables that only add up others on their way to the objective."""
