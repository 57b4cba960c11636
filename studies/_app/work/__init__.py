"""What the worker processes do. Each task takes a request, and yields parts of its result as plain data."""
