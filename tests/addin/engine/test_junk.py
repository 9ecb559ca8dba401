"""Whatever the cells hold, a formula gives rows of finite numbers and short texts."""

import math
import os
import random

import pytest

from addin import call
from addin.cells.errors import MAX_TEXT
from addin.engine.registry import formulas
from tests.addin.engine.junk import spoiled

TRIALS = int(os.environ.get("KTB_JUNK_TRIALS", "300"))


@pytest.mark.slow
@pytest.mark.parametrize("name", formulas())
def test_junk_never_raises_or_gives_nan(name):
    formula, draw = formulas()[name], random.Random(name)
    example = [*formula.example_args, *[None] * len(formula.args)][: len(formula.args)]
    for _ in range(TRIALS if example else 1):
        args = list(example)
        for index in draw.sample(range(len(args)), min(len(args), draw.choice([1, 1, 1, 2, 3]))):
            args[index] = spoiled(args[index], draw)
        rows = call(name, *args)
        changed = [
            (arg.name, ascii(new)[:300])
            for arg, new, old in zip(formula.args, args, example, strict=True)
            if new is not old
        ]
        assert rows and {len(row) for row in rows} == {len(rows[0])} != {0}, changed
        for cell in (cell for row in rows for cell in row):
            if isinstance(cell, str):
                assert len(cell.encode("utf-16-le", "replace")) <= 2 * MAX_TEXT and "internal error" not in cell, (
                    cell,
                    changed,
                )
            else:
                assert type(cell) is float and math.isfinite(cell), changed
