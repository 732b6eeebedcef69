"""The tables that all outputs share, and the frames and files for programs."""
