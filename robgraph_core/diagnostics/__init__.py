"""What would mislead in a table, and the step that fixes it."""
