"""What tests and benchmarks share: real services, installations and a browser."""
