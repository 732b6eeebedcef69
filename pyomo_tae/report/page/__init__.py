"""The report as HTML: the web page, and the compact form that a notebook shows."""
