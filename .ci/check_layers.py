#!/usr/bin/env python3
"""Fails if a crate imports one that it should not know, or if the folders of a crate import each other in a cycle."""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Every crate may import `base` too. `docs/internals.md` says what each is for.
MAY_IMPORT: dict[str, set[str]] = {
    "base": set(),
    "lang": set(),
    "dialects": {"lang"},
    "ir": set(),
    "infer": set(),
    "planner": {"ir"},
    "lower": {"lang", "ir", "planner"},
    "eval": {"ir", "planner"},
    "flow": {"ir", "eval", "infer"},
    "stdlib": {"ir", "eval", "infer", "flow"},
    "paths": {"lang", "ir", "eval", "infer", "flow"},
    "data": {"lang", "ir", "eval"},
    "cluster": {"ir", "planner", "eval", "flow"},
    "engine": {
        "lang",
        "dialects",
        "ir",
        "infer",
        "planner",
        "lower",
        "eval",
        "flow",
        "stdlib",
        "paths",
        "data",
        "cluster",
    },
    ".": {"engine", "lang"},
}


def forbidden_imports(crate: str) -> set[str]:
    manifest = tomllib.loads((ROOT / crate / "Cargo.toml").read_text())
    imported = {name.removeprefix("bgl-") for name in manifest["dependencies"] if name.startswith("bgl-")}
    return imported - MAY_IMPORT[crate] - {"base"}


def code_of(file: Path) -> str:
    """The text without its comments and its tests."""
    return re.sub(r"//.*", "", re.split(r"#\[cfg\((?:all\()?test\b.*\nmod \w+ \{", file.read_text())[0])


def names_from_root(file: Path, source: Path) -> set[str]:
    """The first name of each path that leads from the file to the root of its crate."""
    depth = len(file.relative_to(source).parts) - (file.name == "mod.rs")
    root = rf"(?<!::)\b(?:crate::|(?:super::){{{depth}}})"
    names = set()
    for single, group in re.findall(root + r"(?:(\w+)|\{([^;]*)\};)", code_of(file)):
        names |= {single} if single else set(re.findall(r"(?:^|,)\s*(\w+)", group))
    return names


def cycle_among_folders(source: Path) -> list[str] | None:
    modules = {path.stem for path in source.iterdir()} - {"lib", "bin", "tests"}
    home = {module: module for module in modules}
    for module, names in re.findall(r"use (\w+)::([^;]*);", code_of(source / "lib.rs")):
        if module in modules:
            home |= {name: module for name in re.findall(r"\w+", names) if name not in modules}
    imports: dict[str, set[str]] = {module: set() for module in modules}
    for file in source.rglob("*.rs"):
        parts = file.relative_to(source).with_suffix("").parts
        if parts[0] in modules and "tests" not in parts:
            imports[parts[0]] |= {home[name] for name in names_from_root(file, source) if name in home} - {
                parts[0]
            }

    # Single files may refer to each other, as the types of one syntax tree do. No cycle may pass through a folder.
    for folder in sorted(module for module in modules if (source / module).is_dir()):
        path = path_back(folder, imports)
        if path:
            return path
    return None


def path_back(start: str, imports: dict[str, set[str]]) -> list[str] | None:
    """A shortest chain of imports that leads from a module back to itself."""
    paths = [[start]]
    seen = set()
    for path in paths:
        for module in sorted(imports[path[-1]]):
            if module == start:
                return [*path, start]
            if module not in seen:
                seen.add(module)
                paths.append([*path, module])
    return None


def main() -> int:
    faults = []
    for crate in MAY_IMPORT:
        faults += [f"`{crate}` must not import `{other}`" for other in sorted(forbidden_imports(crate))]
        if cycle := cycle_among_folders(ROOT / crate / "src"):
            faults.append(f"the modules of `{crate}` import each other: {' -> '.join(cycle)}")
    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
