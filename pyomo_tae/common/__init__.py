"""What every layer shares: arrays, progress, threads and words."""
