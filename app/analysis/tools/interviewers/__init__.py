"""Quality control of time trade-off interviews, by interviewer and batch."""
