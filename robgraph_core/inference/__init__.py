"""Tests of direct edges: which pairs stay related given their neighbours, and how sure that is."""
