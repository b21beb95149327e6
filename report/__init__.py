"""Tables in; verdict, page and workbook out.

`verify` judges a plan, with `routing`, `checks`, `valuation` and `passenger_mix`; none shares code with the solver.
`tables` builds the report's tables from `figures/`. `page`, `workbook` and `summary` show those tables and no others.
What all three say of a plan is in `claims`, and how near the best it is in `gap`.
"""
