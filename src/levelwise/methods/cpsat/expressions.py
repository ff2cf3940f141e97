"""Linear expressions in whole numbers. A literal is one whose value is 0 or 1: x, 1 - x, 0 or 1."""

from __future__ import annotations

from collections.abc import Iterable


class Expr:
    """`constant` plus a factor times each variable, by number. Never changed once it is made."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: int = 0, terms: dict[int, int] | None = None) -> None:
        self.constant = constant
        self.terms = terms or {}

    def __add__(self, other: Expr | int) -> Expr:
        if isinstance(other, Expr):
            return weighted(((1, self), (1, other)))
        return Expr(self.constant + other, self.terms)

    def __sub__(self, other: Expr | int) -> Expr:
        if isinstance(other, Expr):
            return weighted(((1, self), (-1, other)))
        return Expr(self.constant - other, self.terms)

    def __rsub__(self, other: int) -> Expr:
        return Expr(other - self.constant, {v: -factor for v, factor in self.terms.items()})

    def __neg__(self) -> Expr:
        return 0 - self

    def __mul__(self, factor: int) -> Expr:
        return weighted(((factor, self),))

    @property
    def key(self) -> tuple[int, tuple[tuple[int, int], ...]]:
        """Equal for equal expressions."""
        return self.constant, tuple(sorted(self.terms.items()))

    def equals(self, number: int) -> bool:
        """Whether it is this constant."""
        return not self.terms and self.constant == number


FALSE, TRUE = Expr(0), Expr(1)


def weighted(parts: Iterable[tuple[int, Expr]]) -> Expr:
    constant = 0
    terms: dict[int, int] = {}
    for weight, part in parts:
        constant += weight * part.constant
        for variable, factor in part.terms.items():
            terms[variable] = terms.get(variable, 0) + weight * factor
    if 0 in terms.values():
        terms = {variable: factor for variable, factor in terms.items() if factor}
    return Expr(constant, terms)


def total(parts: Iterable[Expr]) -> Expr:
    return weighted((1, part) for part in parts)
