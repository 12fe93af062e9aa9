"""Skerry searches for good schedules with many cooperating islands."""
