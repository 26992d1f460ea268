"""Mutation testing of the verdict logic: plant one small bug at a time, and list those that no test notices.

A mutant replaces the code of the imported functions in a forked process, so each takes a fraction of a second. It needs
Linux or macOS.
"""

import argparse
import ast
import copy
import inspect
import os
import signal
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parents[1]
LOGIC = sorted(ROOT.glob("hdpsych/results/criteria/*.py"))
SECONDS = 120

NAMES = {"any": "all", "all": "any", "min": "max", "max": "min", "any_of": "all_of", "all_of": "any_of"}
GRADES = {"sufficient": "insufficient", "insufficient": "sufficient", "indeterminate": "sufficient"}
OPERATORS = {
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
}


def changed(node: ast.AST, **fields: object) -> ast.AST:
    other = copy.copy(node)
    vars(other).update(fields)
    return other


def bugs_in(node: ast.AST) -> Iterator[ast.AST]:
    """What the node might have been written as by mistake."""
    match node:
        case ast.Name(id=name) if name in NAMES:
            yield changed(node, id=NAMES[name])
        case ast.Constant(value=bool(flag)):
            yield changed(node, value=not flag)
        case ast.Constant(value=int(number) | float(number)):
            yield changed(node, value=number + 1)
        case ast.Constant(value=str(grade)) if grade in GRADES:
            yield changed(node, value=GRADES[grade])
        case ast.UnaryOp(op=ast.Not()):
            yield node.operand
        case ast.Compare(ops=[operator]):
            yield from (changed(node, ops=[other()]) for other in OPERATORS[type(operator)])
        case ast.BinOp(op=operator) | ast.AugAssign(op=operator):
            yield from (changed(node, op=other()) for other in OPERATORS.get(type(operator), []))
        case ast.BoolOp(op=operator, values=values):
            yield changed(node, op=OPERATORS[type(operator)][0]())
            yield from (changed(node, values=[other for other in values if other is not one] * 2) for one in values)
        case ast.If() | ast.IfExp() if not isinstance(node.test, ast.NamedExpr):
            yield from (changed(node, test=ast.Constant(always)) for always in (True, False))
        case ast.comprehension(ifs=[condition]) if not isinstance(condition, ast.NamedExpr):
            yield changed(node, ifs=[])


def plant(path: Path, tree: ast.Module, node: ast.AST, bug: ast.AST) -> None:
    class Planter(ast.NodeTransformer):
        def visit(self, visited: ast.AST) -> ast.AST:
            return bug if visited is node else self.generic_visit(visited)

    def replace_code(old: object, new: object) -> None:
        if isinstance(old, property):
            replace_code(old.fget, new.fget)
        elif inspect.isfunction(old) and old.__code__.co_filename == str(path):
            old.__code__, old.__defaults__ = new.__code__, new.__defaults__
        elif inspect.isclass(old) and old is not new:
            for name, member in vars(old).items():
                replace_code(member, vars(new).get(name))

    module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    mutant = {"__name__": module.__name__}
    exec(compile(ast.fix_missing_locations(Planter().visit(tree)), str(path), "exec"), mutant)
    for name, member in vars(module).items():
        replace_code(member, mutant.get(name))


class Mutations:
    """A pytest plugin that runs the collected tests once per mutant."""

    def __init__(self, paths: list[Path]) -> None:
        self.paths = paths

    def fails(self, items: list[pytest.Item], mutation: tuple | None = None) -> bool:
        if child := os.fork():
            return os.waitpid(child, 0)[1] != 0
        signal.alarm(SECONDS)
        if mutation:
            plant(*mutation)
        os._exit(any(report.failed for item in items for report in runtestprotocol(item, log=False)))

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if self.fails(session.items):
            sys.exit("The tests fail without a mutant.")
        planted = survived = 0
        for path in self.paths:
            tree = ast.parse(path.read_text(encoding="utf-8"))
            for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
                for node in (node for statement in function.body for node in ast.walk(statement)):
                    for bug in bugs_in(node):
                        planted += 1
                        if not self.fails(session.items, (path, tree, node, bug)):
                            survived += 1
                            was, now = (ast.unparse(code).partition("\n")[0] for code in (node, bug))
                            line = getattr(node, "lineno", None) or node.iter.lineno
                            print(f"{path.name}:{line}: {was}  ->  {now}", flush=True)
        print(f"{survived} of {planted} mutants survived")
        return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, nargs="*", default=LOGIC, help="the files to plant bugs in")
    parser.add_argument("--tests", default="tests/results/criteria", help="the tests that must notice")
    given = parser.parse_args()
    plugin = Mutations([path.resolve() for path in given.sources])
    pytest.main([str(ROOT / given.tests), "-qs", "--tb=no"], plugins=[plugin])
