"""Term-structure models: CKLS and Dynamic Nelson-Siegel."""
