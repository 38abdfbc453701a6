"""The entities of a DXF as exact contours."""
