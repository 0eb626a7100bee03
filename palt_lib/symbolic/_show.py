"""LaTeX for long sums, broken over lines to fit a page."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from ._abbreviation import Abbreviation
from ._sums import split_sum

LINE_WIDTH = 36.0  # in ems, as `width` counts them; it leaves a margin in a column of 700 px
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_WIDTHS = {"+": 1.25, "-": 1.25, "=": 1.4, ",": 0.35, "(": 0.5, ")": 0.5}
_WIDTHS |= {r"\left": 0.1, r"\right": 0.1, r"\log": 1.5, r"\sqrt": 1.0, r"\operatorname": 0.2}


class Formulas(Mapping[Any, sp.Expr]):
    """Named expressions that display as aligned equations. Index it to get one of them."""

    def __init__(self, rows: Mapping[Any, tuple[str, sp.Expr]], *, where: bool = False) -> None:
        self._rows = dict(rows)
        self._where = where

    def __getitem__(self, key: Any) -> sp.Expr:
        if key not in self._rows and isinstance(key, tuple) and key[::-1] in self._rows:
            key = key[::-1]
        return self._rows[key][1]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def to_matrix(self) -> sp.Matrix:
        """Return a score as a column, or an information as a symmetric matrix."""
        if not all(isinstance(key, tuple) for key in self):
            return sp.Matrix(list(self.values()))
        order = list(dict.fromkeys(row for row, _ in self))
        return sp.Matrix([[self[row, column] for column in order] for row in order])

    def to_latex(self) -> str:
        """Return an ``aligned`` environment, for use inside displayed mathematics."""
        rows = list(self._rows.values())
        rows += [(_latex(short), short.definition) for short in self._abbreviations()]
        room = LINE_WIDTH - max((width(name) for name, _ in rows), default=0.0) - _WIDTHS["="]
        blocks = []
        for number, (name, expression) in enumerate(rows):
            start = f"{name} &= " if name else "&"
            if number == len(self._rows):
                start = r"&\text{where} \\" + "\n" + start
            blocks.append(start + " \\\\\n&\\quad ".join(_lines(expression, room)))
        return "\\begin{aligned}\n" + " \\\\[4pt]\n".join(blocks) + "\n\\end{aligned}"

    def _abbreviations(self) -> list[Abbreviation]:
        found = {short for value in self.values() for short in value.atoms(Abbreviation)}
        return sorted(found, key=lambda short: short.label) if self._where else []

    def _repr_latex_(self) -> str:
        return f"$$\n{self.to_latex()}\n$$"

    def __repr__(self) -> str:
        plain = str.maketrans("", "", "\\{}")
        rows = [(name.translate(plain), value) for name, value in self._rows.values()]
        rows += [(f"where {short}", short.definition) for short in self._abbreviations()]
        return "\n".join(f"{name} = {value}" if name else str(value) for name, value in rows)


def show(
    formulas: sp.Expr | Mapping[Any, sp.Expr], name: str = "", *, where: bool = False
) -> Formulas:
    r"""Display an expression, or several, with long ones broken over lines.

    Parameters
    ----------
    formulas : sympy.Expr or mapping
        One expression, or expressions keyed by their left-hand sides (LaTeX or SymPy).
    name : str, optional
        The left-hand side of a single expression, in LaTeX, such as ``r"\ell"``.
    where : bool, default False
        Add the definition of each abbreviation.
    """
    if isinstance(formulas, Formulas):
        return Formulas(formulas._rows, where=where)
    if not isinstance(formulas, Mapping):
        formulas = {name: formulas}
    rows = {
        key: (key if isinstance(key, str) else _latex(key), sp.sympify(value, strict=True))
        for key, value in formulas.items()
    }
    return Formulas(rows, where=where)


class _Printer(LatexPrinter):
    def _print_Indexed(self, element: sp.Indexed) -> str:
        base = self._print(element.base.label)
        indices = [self._print(index) for index in element.indices]
        joint = "" if all(len(index) == 1 for index in indices) else ","
        return ("{" + base + "}" if "_" in base else base) + "_{" + joint.join(indices) + "}"

    def _print_Add(self, total: sp.Expr, order: str | None = None) -> str:
        # t - tau and n - d, not -tau + t and -d + n.
        terms = sorted(self._as_ordered_terms(total), key=lambda x: x.could_extract_minus_sign())
        return " ".join(_signed(term) for term in terms).removeprefix("+ ")

    def _print_Mul(self, product: sp.Expr) -> str:
        # Logarithms go last, or "log w x" could be read as the logarithm of a product.
        logs = [factor for factor in product.args if _is_logarithm(factor)]
        rest = sp.Mul(*(factor for factor in product.args if factor not in logs))
        if not logs:
            return str(super()._print_Mul(product))
        front = {sp.S.One: "", sp.S.NegativeOne: "-"}.get(rest, self._print(rest))
        if rest.is_Add:
            content, bracket = rest.primitive()
            front = ("" if content == 1 else self._print(content)) + _bracketed(bracket)
        return " ".join([front, *map(self._print, logs)]).strip()

    def _print_log(self, logarithm: sp.log, exp: str | None = None) -> str:
        argument = logarithm.args[0]
        name = r"\log" if exp is None else rf"\log^{{{exp}}}"
        if isinstance(argument, sp.Symbol | sp.Integer | sp.Indexed | Abbreviation):
            return f"{name} {self._print(argument)}"
        return name + _bracketed(argument)


def _is_logarithm(factor: sp.Expr) -> bool:
    base, power = factor.as_base_exp()
    return isinstance(base, sp.log) and bool(power.is_positive)


def _bracketed(expression: sp.Expr) -> str:
    return rf"\left({_latex(expression)}\right)"


def _latex(expression: sp.Expr) -> str:
    return str(_Printer().doprint(expression))


def _signed(term: sp.Expr) -> str:
    """One term with its sign, and with its constant in front of its sum."""
    number, rest = term.as_coeff_Mul()
    sign = "- " if number.is_negative else "+ "
    if rest.is_Add and abs(number) == 1:
        return sign + _bracketed(rest)
    if number.is_negative:
        term = -term if not rest.is_Add else sp.Mul(-number, rest, evaluate=False)
    constant, total = split_sum(term)
    if total is None:
        return sign + _latex(term)
    front = "" if constant == 1 else _latex(constant)
    if constant.is_Add:
        content, bracket = constant.primitive()
        front = ("" if content == 1 else _latex(content)) + _bracketed(bracket)
    return f"{sign}{front} {_latex(total)}"


def _pieces(term: sp.Expr, room: float) -> list[str]:
    """The term, or if it is too wide for a line, the terms that its longest bracket gives."""
    text = _signed(term)
    factors = list(sp.Mul.make_args(term))
    brackets = [factor for factor in factors if factor.is_Add]
    if width(text) <= room or not brackets:
        return [text]
    longest = max(brackets, key=lambda bracket: width(_latex(bracket)))
    factors.remove(longest)
    return [piece for part in longest.args for piece in _pieces(sp.Mul(part, *factors), room)]


def _reading_order(term: sp.Expr) -> tuple[Any, ...]:
    """Counts first, then the sums by their range, then the survivors."""
    _, total = split_sum(term)
    if total is not None:
        return 1, str(total.limits[0][2]), str(total.function)
    differences = [x for x in term.atoms(sp.Add) if x.is_integer and not x.is_nonnegative]
    return (2 if differences else 0), str(term.could_extract_minus_sign()), str(term)


def _lines(expression: sp.Expr, room: float) -> list[str]:
    lines = [""]
    for term in sorted(sp.Add.make_args(expression), key=_reading_order):
        for piece in _pieces(term, room - 1):
            if lines[-1] and width(lines[-1] + piece) > room - 1:
                lines.append("")
            lines[-1] += " " + piece
    return [lines[0].strip().removeprefix("+ "), *("{}" + line for line in lines[1:])]


def width(latex: str) -> float:
    """Estimate the width of typeset LaTeX, in ems."""
    tokens = _TOKEN.findall(latex)[::-1]

    def script() -> float:
        widest = 0.0
        while tokens and tokens[-1] in "^_":
            tokens.pop()
            widest = max(widest, 0.7 * item())
        return widest

    def item() -> float:
        token = tokens.pop()
        if token == "{":
            total = 0.0
            while tokens and tokens[-1] != "}":
                total += item() + script()
            del tokens[-1:]
            return total
        if token == r"\frac":
            return max(item(), item()) + 0.45
        if token == r"\sum":
            return max(1.45, script()) + 0.35
        return _WIDTHS.get(token, 0.56)

    tokens.append("{")
    return item()
