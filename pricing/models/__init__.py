"""Term-structure models, a package each: `pricing.models.ckls`, and `pricing.models.dns` for Dynamic Nelson-Siegel."""
