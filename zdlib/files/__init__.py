"""Game tables and strategy files, read and written. Chapter 15 and the page on files.

A game is read in steps. `sheets` and `workbooks` give rows of cells. `header` finds the headings,
whose words `headings` knows. `layout` makes one row a target, `numerals` reads each payoff, and
`games` puts them together.
"""
