"""A table, what is known of its samples, the matching of names, and the record of its preparation."""
