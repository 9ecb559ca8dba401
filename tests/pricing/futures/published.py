"""The inputs of two published fair values: a vendor's screen of 2026, and an article of 2003."""

BASKET, YIELDS = ["국고02875-2712", "국고02250-2806", "국고02500-3009"], [0.0286, 0.02956, 0.03165]
FUNDING = [0.02544, 0.027, 0.02521]
IN_2026 = ("KTB3F2603", "2026-01-09", BASKET, YIELDS)
IN_2003 = ("5TB309", "2003-07-01", "국고03-3", 0.0423, 0.0425)
