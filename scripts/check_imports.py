#!/usr/bin/env python3
"""Fails, naming the files, if any source files import each other in a circle.

A name that is re-exported counts as imported from the file that defines it. Test modules are left out.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Names = tuple[str, ...]


def expanded(tree: str) -> Iterator[Names]:
    """The paths that a `use` tree names."""
    if group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = ",".join(group[1] + item for item in group[2].split(",") if item)
        yield from expanded(tree[: group.start()] + items + tree[group.end() :])
    else:
        yield from (tuple(path.removesuffix("::self").split("::")) for path in tree.split(",") if path)


@dataclass
class Module:
    file: Path
    uses: list[Names]
    mentions: list[Names]

    @staticmethod
    def read(file: Path) -> "Module":
        code = re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\nmod \w+ \{", file.read_text())[0])
        statement = re.compile(r"\buse ([\w:{},\s]+);")
        trees = (re.sub(r"\w+ as |\s", "", tree) for tree in statement.findall(code))
        mentions = re.findall(r"(?<![\w:])[a-z_]\w*(?:::\w+)+\b(?!!)", statement.sub("", code))
        return Module(file, [path for tree in trees for path in expanded(tree)], list(expanded(",".join(mentions))))


def rust_imports(source: Path) -> dict[Path, set[Path]]:
    files = {file.relative_to(source).with_suffix("").parts: file for file in source.rglob("*.rs")}
    modules = {() if name == ("lib",) else name: Module.read(file) for name, file in files.items()}

    def home(here: Names, path: Names, outside: bool = True) -> Names | None:
        """The module that defines what `path` names; None if that is in another crate."""
        if not path:
            return here
        first, rest = path[0], path[1:]
        inner = {"crate": (), "super": here[:-1]}.get(first, (*here, first))
        if inner in modules:
            return home(inner, rest, False)
        for use in modules[here].uses:
            if use[-1] == first and len(use) > 1:
                return home(here, use + rest)
        return None if outside else here

    return {
        module.file: {
            modules[found].file
            for path in module.uses + module.mentions
            if (found := home(name, path)) is not None and found != name
        }
        for name, module in modules.items()
    }


def python_imports(package: Path) -> dict[Path, set[Path]]:
    imports = re.compile(r"^\s*from \.(\w+) import", re.MULTILINE)
    return {
        file: {package / f"{name}.py" for name in imports.findall(file.read_text())} for file in package.glob("*.py")
    }


def main() -> int:
    graphs = [*map(rust_imports, sorted(ROOT.glob("crates/*/src"))), python_imports(ROOT / "crates/python/lossnet")]
    circles = 0
    for graph in graphs:
        while True:
            try:
                graphlib.TopologicalSorter(graph).prepare()
                break
            except graphlib.CycleError as error:
                circle = error.args[1]
                print("circle:", " <- ".join(str(file.relative_to(ROOT)) for file in circle))
                graph[circle[1]].discard(circle[0])
                circles += 1
    return int(circles > 0)


if __name__ == "__main__":
    sys.exit(main())
