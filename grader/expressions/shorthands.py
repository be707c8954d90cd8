"""Spellings from numpy that stand for a call of the language: `x.max()`, `[*p, 1]`, `svd(A)[0]` and the like."""

import ast

_METHODS = {
    *("dot", "transpose", "trace", "reshape", "flatten", "ravel", "clip", "round", "cumsum"),
    *("sum", "mean", "prod", "min", "max", "argmin", "argmax", "all", "any", "std", "var"),
}
# Derivatives of derivatives, each by many names, would otherwise grow without bound.
_MOST_REPEATED_NODES = 2000


def spelled_out(tree: ast.expr) -> ast.expr:
    """The tree without shorthands. Each new node has the place of what it stands for."""
    result: ast.expr = _Shorthands().visit(tree)
    return result


class _Shorthands(ast.NodeTransformer):
    def visit_List(self, node: ast.List) -> ast.expr:
        self.generic_visit(node)
        if not any(isinstance(entry, ast.Starred) for entry in node.elts):
            return node
        parts = [entry.value if isinstance(entry, ast.Starred) else _list([entry], entry) for entry in node.elts]
        return _joined("concatenate", parts, node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(func=ast.Attribute(value=owner, attr=method)) if method in _METHODS:
                has_loose_sides = method == "reshape" and len(node.args) > 1
                node.args = [owner, *([_list(node.args, node)] if has_loose_sides else node.args)]
                node.func = ast.copy_location(ast.Name(method), node)
            case ast.Call(func=ast.Name(id="append"), args=[_, _], keywords=[]):
                return _joined("concatenate", node.args, node)
            case ast.Call(func=ast.Name(id="block"), args=[ast.List(elts=rows)], keywords=[]):
                joined = [_joined("hstack", row.elts, row) if isinstance(row, ast.List) else row for row in rows]
                return _joined("vstack", joined, node)
            case ast.Call(func=ast.Name(id="derivative"), args=[value, ast.List(elts=names)], keywords=[]):
                if len(names) * len(list(ast.walk(value))) > _MOST_REPEATED_NODES:
                    return node
                slopes = [_call("derivative", [value, name], node) for name in names]
                return _call("stack", [_list(slopes, node), _constant(-1, node)], node)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        """numpy's functions that give several results. A value of the language is always a single array."""
        self.generic_visit(node)
        match node.value, node.slice:
            case ast.Call(func=ast.Name(id="svd"), args=[matrix], keywords=[]), part:
                return _call("svd", [matrix, part], node)
            case ast.Call(func=ast.Name(id="lstsq"), args=[matrix, b]), ast.Constant(value=0):
                return _call("least_squares", [matrix, b], node)
            case ast.Call(func=ast.Name(id="eig" | "eigh"), args=[matrix]), ast.Constant(value=0 | 1 as part):
                return _call("eigenvectors" if part else "eigenvalues", [matrix], node)
        return node

    def visit_ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> ast.expr:
        """Several `for` clauses are loops within loops, joined end to end."""
        outer, *inner = node.generators
        if inner:
            within = ast.copy_location(ast.ListComp(node.elt, inner), node)
            loops = ast.copy_location(ast.ListComp(within, [outer]), node)
            return _call("concatenate", [self.visit(loops)], node)
        self.generic_visit(node)
        return node

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> ast.expr:
        return self.visit_ListComp(node)


def _list(entries: list[ast.expr], place: ast.expr) -> ast.expr:
    return ast.copy_location(ast.List(entries), place)


def _joined(function: str, parts: list[ast.expr], place: ast.expr) -> ast.expr:
    return _call(function, [_list(parts, place)], place)


def _call(function: str, arguments: list[ast.expr], place: ast.expr) -> ast.expr:
    name = ast.copy_location(ast.Name(function), place)
    return ast.copy_location(ast.Call(name, arguments, []), place)


def _constant(number: int, place: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Constant(number), place)
