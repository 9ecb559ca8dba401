"""What one cell, heading or title says: a date, a figure, a unit or an instrument. No vocabulary is needed for it."""
