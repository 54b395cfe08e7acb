"""What stands round every page: navigation, files, heading, steps and banner."""
