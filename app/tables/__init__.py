"""The one reader, and the writers, of users' files."""
