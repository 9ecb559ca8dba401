"""Positions and trades: `rows` sorts the rows, `entries` reads their cells, and `book` puts the steps together."""
