"""The arguments of a function that builds the model, as data. Their directions come from building it again."""
