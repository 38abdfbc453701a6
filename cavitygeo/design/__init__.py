"""The design file: its keys, the design that they give, and what may be wrong with them."""
