"""Speed and memory. Run each from the checkout: `.venv/bin/python -m benchmarks.<name>`."""
