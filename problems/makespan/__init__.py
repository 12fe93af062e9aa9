"""The shortest project: bounds and decoders."""
