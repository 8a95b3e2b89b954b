"""Guarantees against attackers who are only nearly optimal; the ledger. Chapters 13 and 14."""
