"""The inverse of a basis: its factors, and the rows of the tableau that they give."""
