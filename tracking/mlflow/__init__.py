"""Sending runs to MLflow, and serving its pages."""
