"""Makes a compiled model return a tuple where its source returns a dict.

A dict takes numba seconds to compile and a microsecond to fill. The source is only used if it
compiles to the very code of the function: a file may have been edited since it was imported.
"""

import ast
import linecache
from collections.abc import Iterator
from types import CodeType, FunctionType


def returning_tuples(function: FunctionType) -> tuple[FunctionType, tuple[str, ...]]:
    """The function with each `return {...}` made a tuple, and the outputs' names in its order.

    If its source is not to be had, or returns anything else, the function stays as it is and
    there are no names.
    """
    code = function.__code__
    for module in _sources(code):
        if _compiled_like(code, module) == code:
            names = _rewrite_returns(code, module)
            rewritten = _compiled_like(code, module)
            if names and rewritten:
                namespace, closure = function.__globals__, function.__closure__
                copy = FunctionType(rewritten, namespace, None, function.__defaults__, closure)
                copy.__kwdefaults__ = function.__kwdefaults__
                return copy, names
            break
    return function, ()


def _sources(code: CodeType) -> Iterator[ast.Module]:
    """Its whole file, and then each statement alone, as a notebook compiles them."""
    linecache.checkcache(code.co_filename)
    try:
        module = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        return
    yield module
    for statement in module.body:
        yield ast.Module([statement], [])


def _compiled_like(code: CodeType, module: ast.Module) -> CodeType | None:
    """The module's function that has the name and the first line of `code`."""
    try:
        waiting = [compile(module, code.co_filename, "exec", dont_inherit=True)]
    except SyntaxError:
        return None
    while waiting:
        own = waiting.pop()
        if (own.co_name, own.co_firstlineno) == (code.co_name, code.co_firstlineno):
            return own
        waiting += [each for each in own.co_consts if isinstance(each, CodeType)]
    return None


def _rewrite_returns(code: CodeType, module: ast.Module) -> tuple[str, ...]:
    """The outputs' names, if every return has the same ones in a dict display."""
    names = set()
    for definition in ast.walk(module):
        if isinstance(definition, ast.FunctionDef) and _defines(definition, code):
            for node in _returns(definition):
                table = node.value
                if not isinstance(table, ast.Dict):
                    return ()
                keys = [key.value for key in table.keys if isinstance(key, ast.Constant)]
                if len(keys) < len(table.keys):
                    return ()
                names.add(tuple(map(str, keys)))
                node.value = ast.copy_location(ast.Tuple(table.values, ast.Load()), table)
    return names.pop() if len(names) == 1 else ()


def _defines(definition: ast.FunctionDef, code: CodeType) -> bool:
    first = min([definition.lineno, *(each.lineno for each in definition.decorator_list)])
    return (definition.name, first) == (code.co_name, code.co_firstlineno)


def _returns(node: ast.AST) -> list[ast.Return]:
    """Those of this function itself, not of the functions inside it."""
    found = []
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Return):
            found.append(child)
        elif not isinstance(child, ast.FunctionDef):
            found += _returns(child)
    return found
