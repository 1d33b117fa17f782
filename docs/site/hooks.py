"""MkDocs hooks: the API reference comes from the docstrings, and the examples go in the site."""

import inspect
import re
from importlib import import_module
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]


def on_files(files, config):
    paths = (path.relative_to(ROOT) for path in sorted((ROOT / "examples").rglob("*.*")))
    places = [p.as_posix() for p in paths if not any(x.startswith(("_", ".")) for x in p.parts)]
    for place in places:
        files.append(File.generated(config, place, abs_src_path=str(ROOT / place)))
    listing = "".join(f"- [{place}]({place})\n" for place in places)
    files.append(File.generated(config, "examples.md", content=f"# Examples\n\n{listing}"))
    return files


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri == "api.md":
        packages = re.findall(r"^\| `(banditproof\.[\w.]+)`", markdown, re.MULTILINE)
        markdown += "".join(map(_reference, packages))
    markdown = re.sub(r"\]\(\.\./examples[\w/]*\)", "](examples.md)", markdown)  # a folder
    return markdown.replace("](../examples/", "](examples/")


def _reference(package):
    module = import_module(package)
    entries = (f"::: {_home(package, name, getattr(module, name))}\n\n" for name in module.__all__)
    return f"\n## {package}\n\n{''.join(entries)}"


def _home(package, name, value):
    """Where it is defined, since that is where its docstring is."""
    is_code = inspect.isclass(value) or inspect.isfunction(value)
    return f"{value.__module__}.{value.__name__}" if is_code else f"{package}.{name}"
