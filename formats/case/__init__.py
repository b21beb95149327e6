"""From typed rows to a case. Start with `contents`, which reads each table and matches it to the `schedule`.

`locate` finds the files. `day_offsets`, `flown_rows`, `unused_columns` and `time_basis` make an export's rows those of
a plain schedule. `block_times` and `other_readings` then check that its times make sense.
"""
