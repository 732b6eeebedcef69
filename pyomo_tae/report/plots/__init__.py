"""The pictures that Matplotlib draws."""
