"""Find the explorers and exercises that the chapters' modules define."""

import importlib
import pkgutil
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Catalogue(Generic[T]):
    """The objects of one `kind` in a folder, each named ``<chapter>.<variable>``."""

    folder: str
    kind: type[T]

    def chapters(self) -> list[str]:
        package = importlib.import_module(f"{__package__}.{self.folder}")
        modules = pkgutil.iter_modules(package.__path__)
        return sorted(module.name[1:] for module in modules if module.name.startswith("_"))

    def in_chapter(self, chapter: str) -> dict[str, T]:
        module = importlib.import_module(f"{__package__}.{self.folder}._{chapter}")
        return {
            f"{chapter}.{variable}": item
            for variable, item in vars(module).items()
            if isinstance(item, self.kind) and not variable.startswith("_")
        }

    def everything(self) -> dict[str, T]:
        return {
            name: item
            for chapter in self.chapters()
            for name, item in self.in_chapter(chapter).items()
        }

    def find(self, name: str) -> T:
        noun = self.kind.__name__.lower()
        if not isinstance(name, str):
            raise TypeError(f"Give the {noun}'s name first, as 'chapter.name'; got {name!r}.")
        chapter = name.partition(".")[0]
        if chapter not in self.chapters():
            raise ValueError(
                f"There is no {noun} {name!r}. A name is 'chapter.name', and the chapters are: "
                f"{', '.join(self.chapters())}."
            )
        items = self.in_chapter(chapter)
        if name not in items:
            raise ValueError(f"There is no {noun} {name!r}. That chapter has: {', '.join(items)}.")
        return items[name]
