"""What a visitor or a command holds: the files, their roles and the choices; and the examples."""
