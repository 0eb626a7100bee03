"""A bibliography style that prints what is known of a source and demands nothing more."""

from pybtex.plugin import register_plugin
from pybtex.style.formatting import BaseStyle
from pybtex.style.template import (
    field,
    href,
    join,
    names,
    optional,
    optional_field,
    sentence,
    tag,
)
from sphinx.application import Sphinx


class KnownFacts(BaseStyle):
    default_label_style = "alpha"
    default_sorting_style = "none"  # the order of references.bib

    def template(self, entry):
        authors = names("author", sep=", ", sep2=" and ", last_sep=" and ")
        volume = join[optional_field("volume"), optional["(", field("number"), ")"]]
        journal = join(sep=" ")[optional[tag("em")[field("journal")]], volume]
        doi = field("doi", raw=True)
        return join(sep=" ")[
            sentence(sep=" ")[authors, optional["(", field("year"), ")"]],
            sentence[optional_field("title")],
            sentence[
                journal,
                optional_field("pages"),
                optional["PhD thesis, ", field("school")],
            ],
            sentence[optional_field("note")],
            optional[href[join["https://doi.org/", doi], join["doi:", doi]]],
        ]

    get_article_template = get_book_template = template
    get_misc_template = get_phdthesis_template = template


def setup(app: Sphinx) -> None:
    register_plugin("pybtex.style.formatting", "known_facts", KnownFacts)
