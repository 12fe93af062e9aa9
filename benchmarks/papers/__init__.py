"""The published methods against their papers: a section of the page for each objective."""
