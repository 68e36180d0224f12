"""Damage that leaves JSON valid, and so reaches the code behind the parser."""

import math

_ODD = (None, True, "", "x", 0, -1, 1e308, 1e-320, 10**400, math.nan, [], [[]], [None], {})


def with_one_odd_value(node, chance):
    if not isinstance(node, dict | list) or not node or chance.random() < 0.1:
        return chance.choice(_ODD)
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    damaged = node.copy()
    damaged[key] = with_one_odd_value(node[key], chance)
    return damaged
