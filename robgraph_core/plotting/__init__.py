"""Pictures and figures. They take plain values, and know no result."""
