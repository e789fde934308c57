"""List a checkout's public names, with the arguments that callers may give.

`python -m tests.released.names CHECKOUT > tests/released/FORMAT.json` stores those of a release.
"""

import ast
import json
import sys
from pathlib import Path

PRIVATE = ("pages", "api", "migrations")


def arguments(function):
    """Positional ones in order, `*`, then the keyword-only ones. An optional one ends in `=`."""
    given = function.args
    required = len(given.args) - len(given.defaults)
    names = [each.arg + "=" * (index >= required) for index, each in enumerate(given.args)]
    keywords = zip(given.kwonlyargs, given.kw_defaults, strict=True)
    return " ".join([*names, "*", *(each.arg + "=" * (default is not None) for each, default in keywords)])


def defined(body, prefix=""):
    for node in body:
        if isinstance(node, ast.FunctionDef):
            plain = all(ast.unparse(each) == "contextmanager" for each in node.decorator_list)
            yield prefix + node.name, arguments(node) if plain else None
        elif isinstance(node, ast.ClassDef):
            yield prefix + node.name, None
            if not prefix:
                yield from defined(node.body, f"{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from ((prefix + n.id, None) for n in ast.walk(target) if isinstance(n, ast.Name))


def public_names(root):
    found = {}
    for path in sorted([*root.glob("laplan/**/*.py"), *root.glob("stations/**/*.py")]):
        parts = path.relative_to(root).with_suffix("").parts
        if not set(parts) & set(PRIVATE):
            names = defined(ast.parse(path.read_text(encoding="utf-8")).body)
            found[".".join(parts).removesuffix(".__init__")] = {
                name: takes
                for name, takes in names
                if not any(part.startswith("_") or part == "Meta" for part in name.split("."))
            }
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in public_names(Path(sys.argv[1])).items()]
    print("{\n" + ",\n".join(lines) + "\n}")
