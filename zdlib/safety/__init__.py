"""Finding the safe cover and the best ledger. Chapters 13 and 14."""
