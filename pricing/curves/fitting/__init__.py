"""Fitting Nelson-Siegel and Svensson curves."""
