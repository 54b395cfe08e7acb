"""Co-expression modules: their clustering, their names, and what they go with."""
