"""The public functions, one per command. Users reach them as `maintopt.plan`, and so on.

Each takes a scenario or the path of one. `duration`, `budget`, `window` and `crews` override the
scenario, and `set` overrides any setting by its dotted key.
"""
