"""The example case and the case generator. Start with `generator`, which has `networks` draw a timetable.

Long haul is `airline`, `trips` and `timetable`. Short haul is `regions`, `banks` and `short_haul`. A whole
airline, with both, is `hubs` and `hub_timetable`.
"""
