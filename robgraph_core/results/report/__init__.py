"""An analysis in words: the methods paragraph, the supplement, the command that repeats it, and the report."""
