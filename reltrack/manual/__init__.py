"""The manual, served from the application."""
