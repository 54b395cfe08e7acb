"""The Outliers page's panels."""
