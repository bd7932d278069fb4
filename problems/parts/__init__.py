"""What formulations share: each part's data, model block and decoder kernel."""
