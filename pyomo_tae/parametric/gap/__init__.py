"""Ranges that allow a loss, and the worst loss over a box. docs/method.md has the proofs."""
