"""The judgement of single values: which are outlying, and what to expect in their place."""
