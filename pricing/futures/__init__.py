"""KRX treasury futures."""
