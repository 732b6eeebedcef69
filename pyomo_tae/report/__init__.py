"""One table of the findings, and every output from it."""
