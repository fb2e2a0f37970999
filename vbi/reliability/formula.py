"""A limit state written as arithmetic. The text is parsed into a list of array operations, and never executed.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("**" | "^") signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import difflib
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_finite
from vbi.errors import InputError

MAX_LENGTH = 20_000
MAX_NESTING = 50
FUNCTIONS: dict[str, np.ufunc] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
}
_OPERATORS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{_NAME.pattern}|\*\*|\S")
_AS_TYPESET = str.maketrans("−–×·", "--**")
_GRAMMAR = f"A formula holds numbers, variables, pi, + - * / ** ^, parentheses, and {', '.join(FUNCTIONS)}"

# In postfix order: an int pushes that row of x, a float pushes itself, and a ufunc replaces its arguments.
_Step = int | float | np.ufunc


class Formula:
    """A limit state written as `text`, such as "R - S", in the variables `names` and named `constants`.

    It is called with an array that has a row for each variable.
    """

    def __init__(self, text: str, names: Sequence[str], constants: Mapping[str, float] | None = None) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"The formula has {len(text):,} characters", f"Shorten it to the limit of {MAX_LENGTH:,}")
        every = [*names, *(constants or {})]
        if len(set(every)) < len(every):
            raise InputError("a name is given twice", "Name each variable and each constant once", key="names")
        check_finite(**(constants or {}))
        operands: dict[str, int | float] = {name: float(value) for name, value in (constants or {}).items()}
        operands |= {name: row for row, name in enumerate(names)}
        parser = _Parser(text, {"pi": math.pi} | operands)
        self.text = text
        self._names = tuple(names)
        self._steps = parser.parse()
        self.unused = tuple(name for name in operands if name not in parser.used)

    def _check_rows(self, names: tuple[str, ...]) -> None:
        """Refuse variables that would reach the formula under each other's names."""
        if names != self._names and any(
            name in names and names.index(name) != row for row, name in enumerate(self._names)
        ):
            remedy = f"Give the formula its names in the variables' order: {', '.join(names)}"
            raise InputError("the formula and the variables differ in their order", remedy, key="names")

    def __call__(self, x: Floats) -> Floats:
        stack: list[Floats | float] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, np.ufunc):
                    stack[-step.nin :] = [step(*stack[-step.nin :])]
                else:
                    stack.append(x[step] if isinstance(step, int) else step)
        return stack[0] + np.zeros(x.shape[1:])


def check_name(name: str) -> None:
    """Refuse a variable's name that a formula could not refer to."""
    if not _NAME.fullmatch(name) or name == "pi" or name in FUNCTIONS:
        raise InputError(
            f"{name!r} cannot name a variable",
            "Use letters, digits and underscores, starting with a letter, and not pi or a function's name",
        )


class _Parser:
    def __init__(self, text: str, operands: Mapping[str, int | float]) -> None:
        matches = _TOKEN.finditer(text.translate(_AS_TYPESET))
        self.tokens = [(match.group(), match.start()) for match in matches] + [("", len(text))]
        self.operands = operands
        self.position = 0
        self.steps: list[_Step] = []
        self.used: set[str] = set()

    def parse(self) -> list[_Step]:
        self._sum(0)
        if self._next:
            raise self._unexpected("an operator")
        return self.steps

    @property
    def _next(self) -> str:
        return self.tokens[self.position][0]

    def _take(self, *wanted: str) -> str:
        token = self._next
        if token not in wanted:
            return ""
        self.position += 1
        return token

    def _unexpected(self, wanted: str) -> InputError:
        token, column = self.tokens[self.position]
        found = f"has {token[:30]!r} at character {column + 1}" if token else "ends"
        remedy = (
            "Write the margin alone, such as R - S: failure is a value below zero" if token in set("<>=") else _GRAMMAR
        )
        return InputError(f"The formula {found}, where {wanted} should be", remedy)

    def _sum(self, depth: int) -> None:
        self._product(depth)
        while operator := self._take("+", "-"):
            self._product(depth)
            self.steps.append(_OPERATORS[operator])

    def _product(self, depth: int) -> None:
        self._signed(depth)
        while operator := self._take("*", "/"):
            self._signed(depth)
            self.steps.append(_OPERATORS[operator])

    def _signed(self, depth: int) -> None:
        if depth > MAX_NESTING:
            raise InputError(f"The formula is nested deeper than the limit of {MAX_NESTING}", "Simplify it")
        if sign := self._take("+", "-"):
            self._signed(depth + 1)
            self.steps.append(np.negative if sign == "-" else np.positive)
            return
        self._atom(depth)
        if self._take("**", "^"):
            self._signed(depth + 1)
            self.steps.append(np.power)

    def _atom(self, depth: int) -> None:
        token = self._next
        if self._take("("):
            self._sum(depth + 1)
            self._close()
        elif _NUMBER.fullmatch(token):
            if math.isinf(float(token)):
                raise InputError(f"The number {token[:30]} in the formula is too large", "Check its exponent")
            self.steps.append(float(self._take(token)))
        elif not _NAME.fullmatch(token):
            raise self._unexpected("a number or a name")
        elif self._take(token) in self.operands:
            self.used.add(token)
            self.steps.append(self.operands[token])
        elif token in FUNCTIONS:
            self._call(token, depth)
        else:
            raise self._unknown(token)

    def _call(self, name: str, depth: int) -> None:
        function, count = FUNCTIONS[name], 0
        if not self._take("("):
            raise self._unexpected(f"the ( of {name}")
        while count == 0 or self._take(","):
            self._sum(depth + 1)
            count += 1
            if count >= function.nin:
                self.steps.append(function)
        if (count > 1) != (function.nin > 1):
            wanted = "two or more" if function.nin > 1 else "one, with a point for decimals"
            raise InputError(f"The formula gives {name} {count} argument{'s' * (count > 1)}", f"Give it {wanted}")
        self._close()

    def _close(self) -> None:
        if not self._take(")"):
            raise self._unexpected("an operator or )")

    def _unknown(self, name: str) -> InputError:
        called = self._next == "("
        known = {each.lower(): each for each in (FUNCTIONS if called else self.operands)}
        nearest = difflib.get_close_matches("log" if name == "ln" else name[:100].lower(), known, 1, 0.7)
        hint = f"Did you mean {known[nearest[0]]}? " if nearest else ""
        remedy = _GRAMMAR if called else f"Define it as a variable, or use one of {', '.join(list(self.operands)[:20])}"
        return InputError(
            f"The formula uses the unknown {'function' if called else 'name'} {name[:50]!r}", hint + remedy
        )
