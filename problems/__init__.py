"""What is solved: models, file formats, the checker, bounds and decoders."""
