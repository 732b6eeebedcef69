"""An optimal basis: how it is found, the vertex that it determines, and what a change in the data does under it."""
