"""Files in and out: tables, groups, exports and saved analyses."""
