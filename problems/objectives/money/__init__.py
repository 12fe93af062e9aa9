"""What the npv and cost objectives share: loads and balances that follow each move."""
