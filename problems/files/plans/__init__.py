"""Plans from MS Project, Primavera P6 and their like: read, settled, and written back."""
