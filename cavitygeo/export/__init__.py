"""Writers. Each takes outlines and knows no gear theory."""
