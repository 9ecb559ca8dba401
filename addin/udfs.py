"""The formulas as xlwings UDFs."""
