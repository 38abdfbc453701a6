"""What `inspect` reports of many parts: their capability, and the first-article page."""
