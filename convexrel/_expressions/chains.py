"""Long sums and products, which Python's parser nests one level deeper with every operator.

That parser fails at a few thousand levels. So a long chain is cut into groups in the text, as ``a -
b - _(0 - c - d)``, and `operands` reads it back as the one chain ``a - b - c - d``.
"""

import ast
import re

_GROUP = 200
_MARK = "_"  # it cannot be a user's name, since the parser has replaced those by aliases
_PRECEDENCE = {"|": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "**": 5}  # 0 for all else
_TOKEN = re.compile(r"\b(?:and|or|not)\b|(?P<operand>[\d.][\d_.]*[eE][-+]?\d+|[\w.]+|\))|\*\*|\S|$")


def grouped(source: str) -> str:
    """The same text, with groups of `_GROUP` operands in each chain that is longer."""
    # For each open bracket, the count of operators by precedence.
    brackets: list[dict[int, int]] = [{}]
    follows_operand = False

    def rewrite(token: re.Match[str]) -> str:
        nonlocal follows_operand
        text, counts = token[0], brackets[-1]
        is_binary, follows_operand = follows_operand, bool(token["operand"])
        if text == "(":
            brackets.append({})
        if text != ")" and (text == "(" or token["operand"] or not is_binary):
            return text
        level = _PRECEDENCE.get(text, 0)
        closing = "".join(")" for own in list(counts) if own > level and counts.pop(own) >= _GROUP)
        if text == ")" and len(brackets) > 1:
            brackets.pop()
        if level and text != "**":
            counts[level] = counts.get(level, 0) + 1
            if counts[level] % _GROUP == 0:
                return f"{closing}{')' * (counts[level] > _GROUP)}{text} {_MARK}(0 {text}"
        return closing + text

    return _TOKEN.sub(rewrite, source)


def operands(node: ast.expr, *kinds: type[ast.operator]) -> list[tuple[ast.expr, bool]]:
    """Each operand of a chain, and whether it follows the second kind of operator, as in a - b."""
    found = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, kinds):
        match node.right:
            case ast.Call(func=ast.Name(id=name), args=[group]) if name == _MARK:
                found += operands(group, *kinds)[:0:-1]
            case operand:
                found.append((operand, not isinstance(node.op, kinds[0])))
        node = node.left
    return [(node, False), *reversed(found)]
