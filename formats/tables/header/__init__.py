"""From the top of a grid to the place and unit of each column. Start with `search`, which finds the header row.

The user's `mapping` and the known `titles` name the columns, some in several `parts`. `reading` finds their units,
and says what is missing, with `guesses`.
"""
