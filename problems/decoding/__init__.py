"""From an order of activities to a schedule."""
