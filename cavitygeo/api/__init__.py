"""One function for each command. The command line and scripts call these, and nothing below them."""
