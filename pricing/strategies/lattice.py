"""Rounding several numbers at once, where their errors offset one another."""

from itertools import count

import numpy as np

from pricing.numeric import Floats


def nearest_whole_numbers(metric: Floats, point: Floats) -> Floats:
    """The whole n that minimises (n - point)' metric (n - point), by a depth-first search that prunes exactly.

    >>> nearest_whole_numbers(np.array([[1.0, 0.99], [0.99, 1.0]]), np.array([0.45, 0.4])).tolist()
    [1.0, 0.0]
    """
    triangle = np.linalg.cholesky(metric).T
    trial, best, least = point.copy(), np.rint(point), np.inf

    def descend(index: int, spent: float) -> None:
        nonlocal best, least
        if index < 0:
            best, least = trial.copy(), spent
            return
        row = triangle[index]
        centre = point[index] - row[index + 1 :] @ (trial - point)[index + 1 :] / row[index]
        nearest = np.rint(centre)
        side = 1 if centre > nearest else -1
        for turn in count():  # outward from the centre, so the first that costs too much ends the level
            trial[index] = nearest + side * ((turn + 1) // 2 if turn % 2 else -(turn // 2))
            cost = spent + (row[index] * (trial[index] - centre)) ** 2
            if cost >= least:
                return
            descend(index - 1, cost)

    descend(len(point) - 1, 0.0)
    return best + 0.0
