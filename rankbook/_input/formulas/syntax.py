"""The Python expressions in a formula. A *code* is one whose names are all identifiers."""

import ast
import keyword
import re
import unicodedata
from collections.abc import Container

_WORD = re.compile(r"""'[^']*'|"[^"]*"|`([^`]*)`|([\w.]+)(?![\w.(])""")
_QUOTED = re.compile(r"\b_((?:[0-9a-f]{2})*)_quoted\b")
_FROM_R = {
    r"\b(factor|ordered)\(": "Write C(g) for R's factor(g).",
    r"\brelevel\(": "Write C(g, contr.treatment('b')) for R's relevel(g, 'b').",
    r"\boffset\(": "Subtract an offset from the response, as in 'y - z ~ x'.",
    r"\bifelse\(": "Write np.where(...) for R's ifelse(...).",
    r"\bns\(": "Write cr(x, df=...) for R's ns(x, df).",
    r"\bas\.numeric\(": "Write I(x.astype(float)) for R's as.numeric(x).",
    r"\b(TRUE|FALSE)\b": "Write True and False.",
    r"\^": "Write I(x**2) for R's I(x^2).",
}


def quote(name: str) -> str:
    """An identifier that stands for any name."""
    plain = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
    return name if plain and not keyword.iskeyword(name) else f"_{name.encode().hex()}_quoted"


def quote_all(text: str, columns: Container[str]) -> str:
    """Quote the names in backticks, and bare columns such as ``Sepal.Width`` and ``yield``."""

    def replace(found: re.Match[str]) -> str:
        if found[1] is not None:
            return quote(found[1])
        word = found[2] or ""
        return quote(word) if word.strip("0123456789.") and word in columns else found[0]

    return _WORD.sub(replace, text)


def label(code: str) -> str:
    """A code as results and messages show it. A name alone needs no backticks."""
    mark = "" if code.isidentifier() else "`"
    return _QUOTED.sub(lambda found: mark + bytes.fromhex(found[1]).decode() + mark, code)


def as_code(text: str) -> str:
    """The standard spelling of an expression, which may stand in braces."""
    text = text.strip()
    if re.fullmatch(r"[\w.]+", text):
        return quote(text)
    tree = ast.parse(text, mode="eval").body
    return ast.unparse(tree.elts[0] if isinstance(tree, ast.Set) and len(tree.elts) == 1 else tree)


def parse(code: str) -> ast.expr:
    """The tree of a code, in which ``Q("a b")`` is a name like any other."""
    return _Names().visit(ast.parse(code, mode="eval").body)


def column_of(code: str) -> tuple[str | None, bool]:
    """The name that a code consists of, if any, and whether it stands in ``C()``."""
    match parse(code):
        case ast.Name(id=name) | ast.Call(func=ast.Name(id="I"), args=[ast.Name(id=name)]):
            return label(name), False
        case ast.Call(func=ast.Name(id="C"), args=[ast.Name(id=name), *_]):
            return label(name), True
    return None, False


def our_spelling(text: str) -> str:
    """A sentence for each of R's idioms in a formula that has failed."""
    return "".join(f" {hint}" for idiom, hint in _FROM_R.items() if re.search(idiom, text))


class _Names(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
                return ast.Name(quote(name), ast.Load())
        return self.generic_visit(node)
