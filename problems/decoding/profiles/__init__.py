"""The use of resources over time, in the forms that the decoders and searches keep it."""
