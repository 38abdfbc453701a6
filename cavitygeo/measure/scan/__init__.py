"""A scan becomes deviations once, and rates, form, steel and inspection all start from those.

`level_search` splits a scan into levels, and `locate` finds the gear in each. `registration` lays an outline on the
points, and `compare` makes the `Deviations` of them. A new check on scans goes into `checks`.
"""
