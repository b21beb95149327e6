"""From bytes to typed rows.

Start with `user_table`. A file, perhaps `packed` or one of the `workbooks`, becomes a `grid`. Its `header` names
the `columns` and their `units`. Of its `body`, `row_shape` sets the `notes` aside, `selection` keeps the week's rows,
and `cells` reads each value.
"""
