"""The CKLS short-rate model, dr = (alpha + beta r) dt + sigma r^gamma dW, in annual units."""

from pricing.models.ckls.estimation import CklsFit, fit_ckls
from pricing.models.ckls.futures import Calibration, CklsFairValue, ckls_fair_value
from pricing.models.ckls.model import Ckls

__all__ = ["Calibration", "Ckls", "CklsFairValue", "CklsFit", "ckls_fair_value", "fit_ckls"]
