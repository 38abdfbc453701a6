"""The design page: a local server, and the page that it shows. It calls `api/`, and computes nothing."""
