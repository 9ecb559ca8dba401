"""A module for each product that a book can hold. A new one is a `Product`, and a line below that registers it."""

from pricing.market.descriptions import Description
from pricing.products.bond import BondProduct
from pricing.products.borrowed import BorrowedProduct
from pricing.products.cash import CashProduct
from pricing.products.floater import FloaterProduct
from pricing.products.forward import ForwardProduct
from pricing.products.future import FutureProduct
from pricing.products.identity import identify
from pricing.products.loans import DepositProduct, RepoProduct
from pricing.products.money_market import CertificateProduct, PaperProduct
from pricing.products.ois import OisProduct
from pricing.products.priced import CashFlows, Holdings, Priced
from pricing.products.product import Product
from pricing.products.registry import Held, kind_of, parse_instrument, product_of, register
from pricing.products.rows import Rows
from pricing.products.stated import StatedProduct
from pricing.products.swap import SwapProduct

# Names are tried in this order, so a product comes first if its name may contain another product's words.
register(CashProduct())
register(ForwardProduct())
register(BorrowedProduct())
register(RepoProduct())
register(DepositProduct())
register(OisProduct())
register(SwapProduct())
register(FutureProduct())
register(FloaterProduct())
register(CertificateProduct())
register(PaperProduct())
register(BondProduct())
register(StatedProduct())

__all__ = [
    "CashFlows",
    "Description",
    "Held",
    "Holdings",
    "Priced",
    "Product",
    "Rows",
    "identify",
    "kind_of",
    "parse_instrument",
    "product_of",
    "register",
]
