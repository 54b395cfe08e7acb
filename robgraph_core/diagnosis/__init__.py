"""What would mislead in a table, and the change that fixes it."""
