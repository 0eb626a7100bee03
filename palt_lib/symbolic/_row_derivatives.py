"""The derivatives that the engine needs, arranged so that few array operations compute them."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp


def row_derivatives(row: sp.Expr, u: sp.Symbol, shapes: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The fields of `Terms`, flattened: derivatives in u and in the logarithms of the shapes.

    Where time enters as a power t**c, the row is differentiated in z = c u, and the chain rule
    is applied last. The derivatives then share their costly parts.
    """
    z = sp.Dummy(real=True)
    rate = _rate(row, u)
    inner = row.xreplace({u: z / rate})
    linear, bent = sp.S.Zero, sp.S.Zero
    spread = sp.Add(*(sp.expand_mul(part, deep=False) for part in sp.Add.make_args(inner)))
    for term in sp.Add.make_args(spread):
        if term.is_polynomial(z) and sp.diff(term, z, 2) == 0:
            linear += term
        else:
            bent += term
    # Gather the failures' and the survivors' multiples of each function of z.
    multiples: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(bent):
        weight, function = term.as_independent(z, as_Add=False)
        multiples[function] = multiples.get(function, sp.S.Zero) + weight
    bent = sp.Add(*(weight * function for function, weight in multiples.items()))
    linear = sp.factor_terms(linear.xreplace({z: rate * u}))

    def own(expression: sp.Expr, k: sp.Symbol) -> sp.Expr:
        return k * expression.diff(k)

    pull = {k: own(rate, k) / rate for k in shapes}  # dz / dlog k = pull * z
    dz = bent.diff(z)
    dzz = dz.diff(z)
    mixed = {k: pull[k] * (dz + z * dzz) + own(dz, k) for k in shapes}
    parts = [
        bent + linear,
        rate * dz + linear.diff(u),
        rate**2 * dzz,
        *(pull[k] * z * dz + own(bent, k) + own(linear, k) for k in shapes),
        *(rate * mixed[k] + own(linear.diff(u), k) for k in shapes),
        *(
            pull[j] * z * mixed[k]
            + own(pull[j], k) * z * dz
            + pull[k] * z * own(dz, j)
            + own(own(bent, j), k)
            + own(own(linear, j), k)
            for place, k in enumerate(shapes)
            for j in shapes[: place + 1]
        ),
    ]
    return [part.xreplace({z: rate * u}) for part in parts]


def _rate(row: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """The c of the first function of c u alone; otherwise 1."""
    for function in sorted(row.atoms(sp.Function), key=sp.default_sort_key):
        rate = function.args[0] / u
        if rate.free_symbols and not rate.has(u):
            return rate
    return sp.S.One
