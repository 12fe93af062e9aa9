"""The papers' methods, with a package for each paper."""
