"""What varies: selections, factors, Params, and the direction of each datum."""
