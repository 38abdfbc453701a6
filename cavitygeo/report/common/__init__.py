"""What all results share: views, tables, figures and the HTML page."""
