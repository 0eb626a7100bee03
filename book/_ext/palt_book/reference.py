"""The `public-names` directive: autodoc entries for whatever a package's `__all__` lists."""

import importlib
import inspect
import re
from typing import ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

LOGGER = logging.getLogger(__name__)


class PublicNames(SphinxDirective):
    """Document a package's public names; with `:defined-in:`, those from the given folders."""

    required_arguments = 1
    option_spec: ClassVar = {"defined-in": directives.unchanged_required}

    def run(self) -> list[nodes.Node]:
        package = importlib.import_module(self.arguments[0])
        folders = self.options.get("defined-in", "").split()
        things = {}
        for name in sorted(package.__all__, key=str.lower):
            try:
                thing = getattr(package, name)
            except (ImportError, AttributeError) as error:
                LOGGER.warning("%s.%s does not load: %s", package.__name__, name, error)
                continue
            if not folders or folder_of(thing) in folders:
                things[name] = thing
        names = sorted(things, key=lambda name: place(name, things[name]))
        entries = [entry(name, things[name]) for name in names]
        module = f".. py:currentmodule:: {package.__name__}\n"
        return self.parse_text_to_nodes("\n".join([module, *entries]))


def place(name: str, thing: object) -> tuple[bool, ...]:
    """Functions, classes, errors, then modules: each of those changes the current module."""
    return inspect.ismodule(thing), is_error(thing), name[0].isupper()


def is_error(thing: object) -> bool:
    return inspect.isclass(thing) and issubclass(thing, BaseException)


def folder_of(thing: object) -> str | None:
    """The folder of palt_lib that defines a class or function."""
    return None if inspect.ismodule(thing) else thing.__module__.split(".")[1]


def entry(name: str, thing: object) -> str:
    if inspect.ismodule(thing):
        return f".. rubric:: {thing.__name__}\n\n.. automodule:: {thing.__name__}\n   :members:\n"
    if is_error(thing):
        return f".. autoexception:: {name}\n   :show-inheritance:\n"
    if inspect.isclass(thing):
        return f".. autoclass:: {name}\n   :members:\n   :inherited-members: tuple\n"
    if inspect.isroutine(inspect.unwrap(thing)):
        return f".. autofunction:: {name}\n"
    return f".. autodata:: {name}\n   :no-value:\n"


def hide_private_constructor(app, what, name, thing, options, signature, returns):
    """A result that the library builds has no constructor for a reader to call."""
    if what == "class" and re.search(r"[( ]_\w", signature or ""):
        return "", None
    return None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", hide_private_constructor)
    app.add_directive("public-names", PublicNames)
