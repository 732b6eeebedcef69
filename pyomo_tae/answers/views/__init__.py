"""What a result hands out: ranges, regions, scenarios, curves, slopes and regrets."""
