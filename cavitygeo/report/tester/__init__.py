"""What `inspect` shows of a gear tester's file."""
