"""An unknown gear, from its drawing or its scan."""
