"""From a Pyomo model to arrays, and from ranges back to suffixes. Only this layer knows Pyomo."""
