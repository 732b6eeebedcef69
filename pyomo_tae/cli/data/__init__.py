"""Data files as people save them: decoding, splitting into cells, numerals, and readers in place of Pyomo's."""
