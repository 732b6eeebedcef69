"""What an analysis found, as arrays in the model's own units and sense. `record.py` holds it all."""
