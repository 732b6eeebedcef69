"""The findings in the model's units, and the views of them: ranges, regions, scenarios, slopes and notes."""
