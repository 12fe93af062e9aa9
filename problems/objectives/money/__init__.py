"""What the npv and cost objectives share: links, loads and balances that follow each move."""
