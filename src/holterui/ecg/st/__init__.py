"""ST levels, trend and episodes."""
