# SPDX-License-Identifier: GPL-2.0-only
"""A study's own metrics: arithmetic on those of one run."""

import ast
import operator
from typing import Any, Callable, Iterable, Mapping

from ..errors import InputError, match_name

Values = Mapping[str, float | None]

_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Lt: operator.lt, ast.Gt: operator.gt}


class Formula:
    """It is null if anything in it is, or if it divides by zero."""

    def __init__(self, text: object, names: Iterable[str]) -> None:
        self._names = list(names)
        try:
            self.of = self._compile(ast.parse(text.strip() if isinstance(text, str) else "",
                                              mode="eval").body)
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError) as error:
            raise InputError(f"{text!r} is not a formula of metrics, numbers and + - * / < >") \
                from error

    def _compile(self, node: Any) -> Callable[[Values], float | None]:
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            number = float(node.value)
            return lambda _: number
        if isinstance(node, ast.Name):
            name = match_name(node.id, self._names, "metric")
            return lambda values: values.get(name)
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "counters":
            return lambda values: values.get(f"counters.{node.attr}")
        if isinstance(node, ast.BinOp):
            return self._combine(node.op, node.left, node.right)
        if isinstance(node, ast.Compare) and len(node.ops) == 1:
            return self._combine(node.ops[0], node.left, node.comparators[0])
        raise SyntaxError

    def _combine(self, sign: ast.AST, *operands: ast.AST) -> Callable[[Values], float | None]:
        if type(sign) not in _OPERATORS:
            raise SyntaxError
        left, right = map(self._compile, operands)

        def combined(values: Values) -> float | None:
            a, b = left(values), right(values)
            if a is None or b is None or (b == 0 and isinstance(sign, ast.Div)):
                return None
            return float(_OPERATORS[type(sign)](a, b))

        return combined
