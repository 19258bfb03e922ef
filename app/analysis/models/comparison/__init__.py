"""Choice models compared on the same held-out people."""
