"""The VBA, the .xlam, and putting them into Excel."""
