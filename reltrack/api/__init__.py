"""The REST API's routes, authentication and error format."""
