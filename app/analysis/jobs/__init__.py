"""Long computations, which workers take from the queue."""
