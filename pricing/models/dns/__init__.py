"""Dynamic Nelson-Siegel: monthly zero rates as three autoregressive factors, fitted by maximum likelihood."""

from pricing.models.dns.estimation import clear_dns_cache, fit_dns
from pricing.models.dns.fitted import DnsFit, RateForecast
from pricing.models.dns.months import monthly_zeros
from pricing.models.dns.parameters import DnsParameters
from pricing.models.dns.returns import ReturnMoments, SplineCurve, realised_zero_returns

__all__ = [
    "DnsFit",
    "DnsParameters",
    "RateForecast",
    "ReturnMoments",
    "SplineCurve",
    "clear_dns_cache",
    "fit_dns",
    "monthly_zeros",
    "realised_zero_returns",
]
