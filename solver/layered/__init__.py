"""A compact form of the string model, whose size does not grow with the length of a string.

Start with `network`, which gives the time-space network one layer for each span of time in which a string may have
begun (`layers`). A `flow` is a solution of its LP, which `pdhg` improves and `sweeps` starts. `paths` turns a flow
into strings and back.
"""
