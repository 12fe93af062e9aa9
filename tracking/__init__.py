"""How it is reviewed: MLflow, charts and the report."""
