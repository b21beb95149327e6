"""Prefect flows: order, retries, cancelling and artifacts. A run that has begun does not depend on the server.

Start with `pipeline` and `scenarios`, the flows, and `stages`, their tasks. `launch` runs them from the command line,
`connection` finds them a server, and `local_service` is `longhaul serve`.
"""
