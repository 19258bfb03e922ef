"""Each kind of work on this checkout and on a release, taking turns in one run."""
