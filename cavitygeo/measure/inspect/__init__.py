"""A scan held against the nominal part or the cavity.

`inspection.inspect_scan` is the way in, and `level` inspects each of the scan's levels. Every deviation is defined in
`deviations`. The modules from `flanks` on need an involute, and a drawn part goes without them.
"""
