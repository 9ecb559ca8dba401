"""The formulas, a module for each family. Each is a few lines over `pricing`."""
