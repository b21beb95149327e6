"""What the ingest stage works out from a case that has been read. Start with `leg_costs`.

`trips` stores a forecast by itinerary. `ferries` times the candidate ferries, on the routes of `ferry_routes` and
`ferry_loans`.
"""
