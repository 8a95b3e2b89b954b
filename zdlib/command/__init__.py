"""The ``zdlib`` command: its arguments, solving a game, the three outputs. Chapter 15."""
