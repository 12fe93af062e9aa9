"""Skerry's own JSON."""
