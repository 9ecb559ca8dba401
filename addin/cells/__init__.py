"""Cell values in, cell values out. Nothing outside this package knows what a cell holds."""
