"""What summaries and reports say about a bridge, a vehicle, a road and the like, in whichever study."""
