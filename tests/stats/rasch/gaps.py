"""Designs that leave gaps. Each takes complete answers (rows × items), the trait and a generator."""

import numpy as np


def _two_forms(codes, is_high):
    """A third of the items are common, a third are for the low, and a third for the high."""
    block = np.arange(codes.shape[1]) * 3 // codes.shape[1]
    return np.where(np.where(is_high[:, None], block == 1, block == 2), -1, codes)


def random_gaps(codes, theta, rng):
    return np.where(rng.random(codes.shape) < 0.1, -1, codes)


def booklets(codes, theta, rng):
    return _two_forms(codes, rng.random(len(codes)) < 0.5)


def forms_by_group(codes, theta, rng):
    """The group is known from outside, and correlates 0.7 with the trait."""
    return _two_forms(codes, theta + rng.normal(0, 0.5 * theta.std(), len(theta)) > theta.mean())


def sicker_skip(codes, theta, rng):
    skips = rng.logistic(size=len(theta)) < 2 * (theta - theta.mean()) / theta.std() - 1
    return np.where(skips[:, None] & (np.arange(codes.shape[1]) < 3), -1, codes)


def two_stages(codes, theta, rng):
    first = codes[:, : codes.shape[1] // 3].sum(axis=1)
    return _two_forms(codes, first > np.median(first))


def two_stages_with_gaps(codes, theta, rng):
    return random_gaps(two_stages(codes, theta, rng), theta, rng)


def skip_rule(codes, theta, rng):
    """The last three items are asked only after a positive answer to the second."""
    return np.where((codes[:, [1]] == 0) & (np.arange(codes.shape[1]) >= codes.shape[1] - 3), -1, codes)


def stop_rule(codes, theta, rng):
    """The test ends after two zeros in a row."""
    has_stopped = np.logical_or.accumulate((codes[:, :-2] == 0) & (codes[:, 1:-1] == 0), axis=1)
    return np.where(np.pad(has_stopped, ((0, 0), (2, 0))), -1, codes)


def adaptive(codes, theta, rng, among=1):
    """Half of the items are given, each one of the ``among`` whose rank is nearest to a running estimate."""
    rows, items = codes.shape
    rank, given = np.argsort(np.argsort(-codes.mean(axis=0))), np.zeros(codes.shape, dtype=bool)
    aim, each = np.full(rows, items / 2 - 0.25), np.arange(rows)
    for turn in range(items // 2):
        nearest = np.argsort(np.where(given, np.inf, np.abs(rank - aim[:, None])), axis=1)
        item = nearest[each, rng.integers(among, size=rows)]
        given[each, item] = True
        aim += (2 * codes[each, item] / codes.max() - 1) * items / (turn + 3)
    return np.where(given, codes, -1)


IGNORABLE = [random_gaps, booklets, forms_by_group, sicker_skip]
ROUTED = [two_stages, two_stages_with_gaps, skip_rule, stop_rule, adaptive]
