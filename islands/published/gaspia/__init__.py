"""The genetic algorithm for the net present value under a cash limit."""
