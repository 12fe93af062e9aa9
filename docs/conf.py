"""How Sphinx builds the manual as a site: `make docs`."""

project = html_title = "Skerry"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

# Links to headings are written as GitHub spells them, so that the pages read the same there.
myst_heading_anchors = 4

default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
