"""Files from plain values: tables, graph files and figures. Nothing here knows a result."""
