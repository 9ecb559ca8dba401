"""Markets and histories: `parts` dates the rows, `raw_series` gathers their figures, and `table` reads those."""
