"""From the LP to a plan, and to a higher bound.

Start with `turns`. After the `cuts`, it shares the threads between `improvement` and the `tree`, for as long as there
is `headway`. Improvement chooses among `attempts`, each of which makes an LP whole by a `dive` or by `coaxing`: the
root's, or that of one of a plan's `neighbourhoods`.
"""
