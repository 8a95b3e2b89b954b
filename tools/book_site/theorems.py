"""sphinx-proof's blocks, adjusted so that theorems can carry the paper's numbers."""

import re

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx_proof.directive import ElementDirective
from sphinx_proof.nodes import NODE_TYPES


class Statement(ElementDirective):
    """Shows "Theorem 3 of the paper" if the title starts with a number, else "Theorem (Title)"."""

    def run(self) -> list[nodes.Node]:
        if self.arguments and not re.match(r"([A-Z]\.)?\d", self.arguments[0]):
            self.arguments[0] = f"({self.arguments[0]})"
        # sphinx-proof's own labels start afresh on each page, and then clash across pages.
        number = self.env.new_serialno("statement") + 1
        page = self.env.docname.rpartition("/")[2]
        self.options.setdefault("label", f"statement-{page}-{number}")
        return super().run()


class Proof(SphinxDirective):
    """A proof under a title bar, so that it can be folded or open with a list or a formula."""

    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True
    option_spec = {"class": directives.class_option, "nonumber": directives.flag}

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        title = " ".join(["Proof", *self.arguments])
        block = nodes.admonition(classes=["proof", "argument", *self.options.get("class", [])])
        block += nodes.title(title, "", *self.state.inline_text(title, self.lineno)[0])
        self.state.nested_parse(self.content, self.content_offset, block)
        return [block]


def register(app: Sphinx) -> None:
    app.setup_extension("sphinx_proof")
    app.config.proof_title_format = " %t"
    app.add_directive_to_domain("prf", "proof", Proof, override=True)
    for kind in NODE_TYPES:
        app.add_directive_to_domain("prf", kind, Statement, override=True)
