"""STL and PLY meshes of a whole part: from triangles to the levels of a scan."""
