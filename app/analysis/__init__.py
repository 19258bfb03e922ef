"""From stored answers or a user's file to results, charts and exports."""
