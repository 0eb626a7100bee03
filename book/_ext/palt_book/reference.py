"""The `public-names` directive: autodoc entries for whatever a package's `__all__` lists."""

import importlib
import inspect
from typing import ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class PublicNames(SphinxDirective):
    """Document a package's public names; with `:defined-in:`, those from the given folders."""

    required_arguments = 1
    option_spec: ClassVar = {"defined-in": directives.unchanged_required}

    def run(self) -> list[nodes.Node]:
        package = importlib.import_module(self.arguments[0])
        folders = self.options.get("defined-in", "").split()
        entries = [f".. py:currentmodule:: {package.__name__}\n"]
        for name in sorted(package.__all__, key=str.lower):
            thing = getattr(package, name)
            if not folders or folder_of(thing) in folders:
                entries.append(entry(name, thing))
        return self.parse_text_to_nodes("\n".join(entries))


def folder_of(thing: object) -> str | None:
    """The folder of palt_lib that defines a class or function."""
    return None if inspect.ismodule(thing) else thing.__module__.split(".")[1]


def entry(name: str, thing: object) -> str:
    if inspect.ismodule(thing):
        return f".. automodule:: {thing.__name__}\n   :members:\n"
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return f".. autoexception:: {name}\n   :show-inheritance:\n"
    if inspect.isclass(thing):
        return f".. autoclass:: {name}\n   :members:\n   :inherited-members: tuple\n"
    if inspect.isroutine(inspect.unwrap(thing)):
        return f".. autofunction:: {name}\n"
    return f".. autodata:: {name}\n   :no-value:\n"


def setup(app: Sphinx) -> None:
    app.add_directive("public-names", PublicNames)
