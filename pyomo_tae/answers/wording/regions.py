"""What a critical region says when it is printed."""

HEADING = "Critical region of the {data}, where d(...) is the change in a datum:"
INEQUALITY, MORE_TERMS = "{terms} <= {room}   (else {event})", "+ {count:,} more terms"
MORE_ROWS, NO_LIMITS = "... and more: see G, s, rows and columns.", "no limits"
THE_MODEL, THE_BASIS = "the model", "the basis"  # what a limit guards if it is that of no component
