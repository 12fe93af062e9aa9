"""Decoding with dates, breaks, changing capacities, maximum lags and modes.

A plain project needs none of this, and is decoded by `problems.decoding.serial` at less cost.
"""
