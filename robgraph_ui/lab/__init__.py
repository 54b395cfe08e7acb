"""The Contamination lab page's panels."""
