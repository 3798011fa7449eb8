"""Rules about ties."""
