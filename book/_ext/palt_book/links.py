"""Let a plain Markdown link point at a label or a bibliography entry on another page.

`[Chandra and Khan](bibliography.md#chandra_khan)` reads well in any notebook viewer, which a
`{cite}` or `{ref}` role does not. MyST itself resolves such a link only to a heading.
"""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode


class LinksToLabels(SphinxPostTransform):
    default_priority = 8  # just before MyST's resolver, which warns of whatever is left

    def run(self, **kwargs) -> None:
        anchors = self.anchors()
        for node in list(self.document.findall(addnodes.pending_xref)):
            page = node.get("reftarget")
            anchor = anchors.get((page, node.get("reftargetid")))
            if anchor and node["reftype"] == "myst" and node["refexplicit"]:
                text = nodes.inline("", "", *node[0].children)
                node.replace_self(
                    make_refnode(self.app.builder, node["refdoc"], page, anchor, text)
                )

    def anchors(self) -> dict[tuple[str, str], str]:
        """The HTML anchor of each (page, name)."""
        labels = self.env.get_domain("std").anonlabels
        equations = self.env.get_domain("math").equations
        citations = self.env.get_domain("cite").citations
        return {
            **{(page, name): anchor for name, (page, anchor) in labels.items()},
            **{(at[0], name): nodes.make_id(f"equation-{name}") for name, at in equations.items()},
            **{(c.bibliography_key.docname, c.key): c.citation_id for c in citations},
        }


def setup(app: Sphinx) -> None:
    app.add_post_transform(LinksToLabels)
