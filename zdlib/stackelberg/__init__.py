"""The best commitment: over memory-one strategies (chapter 4), and over rotations (chapter 18)."""
