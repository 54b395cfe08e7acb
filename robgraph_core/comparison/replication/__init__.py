"""The tests of edges and modules in a second cohort."""
