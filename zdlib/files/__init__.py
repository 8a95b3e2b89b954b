"""Game tables and strategy files, read and written. Chapter 15 and the page on files.

A game is read in four steps.

1. Bytes: `disk`.
2. Rows of cells: `rows`, and `workbook_rows` for a workbook.
3. A table: `header_search` finds the headings, whose words `vocabulary` knows, and `table` makes
   one row a target.
4. A game: `games`, with `numerals` to read each payoff and `summaries` to spot a total. If there is
   no table of targets, `matrices` makes a matrix game from `blocks`.
"""
