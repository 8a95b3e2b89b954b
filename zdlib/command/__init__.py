"""The ``zdlib`` command: solve, next and example. Chapter 15, and the page on the command.

`solve` finds a `report`, or one on `rotations`, and `text`, `instructions` and `picture` show it.
"""
