"""Users' tables, scans and drawings as plain rows, points and contours. Knows no design."""
