"""report.html: what each section says. The drawing is in `figures`."""
