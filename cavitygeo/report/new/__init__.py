"""What `new --from` found in a drawing or a scan."""
