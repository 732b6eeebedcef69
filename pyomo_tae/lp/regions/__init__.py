"""The critical regions of a basis, and the ranges that fit into them."""
