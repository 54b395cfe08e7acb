"""The interactive network, as ES modules and the data for them. The app and the standalone page both run it."""
