"""What a run gives back: its result, the result's tables and charts, and their store."""
