"""Everything that the product says about a result, as whole sentences with named blanks."""
