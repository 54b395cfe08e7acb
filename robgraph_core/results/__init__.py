"""What an analysis found. The app, the command line and notebooks all get it from here."""
