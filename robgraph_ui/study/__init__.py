"""The Simulation study page's panels."""
