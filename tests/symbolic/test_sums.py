"""Tidying, display, evaluation and comparison. Expected forms were worked by hand."""

import pickle

import numpy as np
import pytest
import sympy as sp

from palt_lib import symbolic as sym
from palt_lib.symbolic._show import LINE_WIDTH, width

theta, a, tau, kappa = sp.symbols("theta a tau kappa", positive=True)
i, d, m, n = sp.symbols("i d m n", integer=True, nonnegative=True)
t = sp.IndexedBase("t", positive=True)
u = tau + a * (t[i] - tau)


def total(summand, first=1, last=d):
    return sp.Sum(summand, (i, first, last))


def test_counts_and_constants_come_out_of_the_sums():
    density = t[i] / theta**2 * sp.exp(-(t[i] ** 2) / (2 * theta**2))
    expected = -2 * d * sp.log(theta) + total(sp.log(t[i])) - total(t[i] ** 2) / (2 * theta**2)
    assert sym.tidy(total(sp.log(density))) == expected


def test_brackets_stay_whole_and_like_terms_meet():
    ell = total(sp.log(u) - u**2 / 2, d + 1, m)
    expected = total((t[i] - tau) ** 2 / u**2, d + 1, m) + total((t[i] - tau) ** 2, d + 1, m)
    assert sym.information(ell, [a])[a, a] == expected


def test_adjacent_ranges_join():
    assert sym.tidy(total(t[i]) + total(t[i], d + 1, m)) == total(t[i], 1, m)


@pytest.mark.parametrize(
    "summand",
    [
        sp.log((t[i] - tau) ** 2),
        sp.log(-(sp.exp(-t[i]) - 1) / theta),
        sp.log(kappa * (u / theta) ** (kappa - 1) / (1 + (u / theta) ** kappa) ** 2),
        (tau - t[i]) * (2 * t[i] - 2 * tau) / theta + 3,
        (1 / theta + 1 / a) * (t[i] + sp.sqrt(t[i])),
    ],
)
def test_tidying_keeps_the_value_and_is_final(summand):
    times, point = [0.9, 1.7, 3.1], {theta: 1.3, a: 1.6, tau: 1.1, kappa: 2.4}
    by_sympy = sum(float(summand.subs(t[i], time).subs(point)) for time in times)
    tidied = sym.tidy(total(summand))
    assert sym.evaluate(tidied, {t: times, d: 3, **point}) == pytest.approx(by_sympy, rel=1e-12)
    assert sym.tidy(tidied) == tidied


def test_an_abbreviation_is_transparent():
    w = sym.abbreviate("w_i", tau / theta + a * (t[i] - tau) / theta)
    assert w.diff(theta) == -w / theta
    assert w.diff(a) == (t[i] - tau) / theta
    assert w.subs({tau: 1, theta: 2, a: 3, t[i]: 2}) == 2
    assert sp.lambdify(theta, sym.abbreviate("v", theta + 1) ** 2)(2.0) == 9
    assert (sp.latex(w**2), str(w), sp.pretty(w)) == ("w_{i}^{2}", "w_i", "w_i")
    assert pickle.loads(pickle.dumps(w)) == w


def test_latex_reads_as_on_paper():
    score = sym.score(total(-2 * sp.log(theta) - (t[i] - tau) ** 2 / (2 * theta**2)), [theta])
    assert (
        r"U_{\theta} &= - \frac{2 d}{\theta} + \frac{1}{\theta^{3}} "
        r"\sum_{i=1}^{d} \left(t_{i} - \tau\right)^{2}"
    ) in score.to_latex()


def test_a_logarithm_is_written_last():
    latex = sym.show(-3 * sp.log(theta) * t[i] * (a + 1), "x").to_latex()
    assert r"- 3 \left(a + 1\right) t_{i} \log \theta" in latex
    assert r"2\left(d + m\right) \log a" in sym.show(sym.tidy(2 * (d + m) * sp.log(a))).to_latex()


def test_a_matrix_is_refused():
    with pytest.raises(TypeError, match="element by element"):
        sym.compare(sp.ImmutableMatrix([a]), a)


def test_long_results_are_broken_into_lines_and_lose_no_term():
    long = sum(total(t[i] ** k) / theta**k for k in range(1, 16))
    lines = sym.show(long, "U").to_latex().splitlines()[1:-1]
    assert len(lines) > 2
    assert max(width(line) for line in lines) <= LINE_WIDTH + 1
    assert "".join(lines).count(r"\sum") == 15


def test_the_information_is_a_symmetric_matrix():
    information = sym.information(-(theta**2) * a, [theta, a])
    assert information.to_matrix() == sp.Matrix([[2 * a, 2 * theta], [2 * theta, 0]])


def test_a_namesake_is_not_differentiated_to_zero_in_silence():
    with pytest.raises(ValueError, match="assumptions"):
        sym.score(theta**2, [sp.Symbol("theta")])


def test_compare_sees_through_a_rearrangement():
    assert sym.compare(total(tau / u) + a * total((t[i] - tau) / u), d)
    assert sym.compare(total(t[i], 1, m) - total(t[i]), total(t[i], d + 1, m))
    assert sym.compare(theta**2, sp.Symbol("theta") ** 2)


def test_compare_isolates_the_faulty_term():
    short = sym.abbreviate("u_i", u)
    derived = -2 * d / theta + total(short**2) / theta**3
    comparison = sym.compare(derived, -d / theta + total(sp.expand(u**2)) / theta**3)
    assert not comparison
    assert comparison.difference == -d / theta


def test_compare_notices_small_errors_and_wrong_ranges():
    assert not sym.compare(total(t[i]), total(t[i]) * (1 + sp.Rational(1, 10**8)))
    assert not sym.compare(total(t[i], d + 1, m), total(t[i], d, m))


def test_compare_ignores_constants_only_when_asked():
    full, short = total(sp.log(t[i] / theta**2)), -2 * d * sp.log(theta)
    assert sym.compare(full, short).difference == total(sp.log(t[i]))
    assert sym.compare(full, short, ignoring_terms_without=[theta])
    assert not sym.compare(full, short / 2, ignoring_terms_without=[theta])


def test_evaluate_counts_from_one():
    assert sym.evaluate(total(t[i], d + 1, m) + t[m], {t: [1, 2, 4], "d": 1, m: 3}) == 10
    assert sym.evaluate(total(t[2, i]), {t[2, i]: np.array([]), d: 0}) == 0


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({t: [1.0]}, "No value was given for d"),
        ({t: [1.0], d: 2}, "1 to 2, but 1 values"),
        ({t: [1.0], d: 0.5}, "whole numbers"),
    ],
)
def test_evaluate_names_what_is_wrong(values, message):
    with pytest.raises(ValueError, match=message):
        sym.evaluate(total(t[i]), values)
