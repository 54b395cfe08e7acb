"""What the app holds for a visitor: their work, its history, and what is cached or kept in the browser."""
