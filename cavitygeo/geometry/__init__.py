"""Exact plane geometry of spur gears. Lengths are mm, and a point is the complex number x + iy."""
