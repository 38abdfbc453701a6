"""Results for people and programs: summaries, tables, figures."""
