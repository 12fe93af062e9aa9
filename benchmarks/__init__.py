"""Measurements of speed and schedule quality. Each module prints Markdown for the manual."""
