"""What a visitor or a command holds, its result, and the examples."""
