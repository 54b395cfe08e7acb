"""The general rules, for a table of no recognised format. Each step is a function of the grid."""
