"""The steps of a preparation, and the driver that takes them."""
