"""Boxes inside a polyhedron ``G d <= s``. This layer knows numpy and scipy only."""
