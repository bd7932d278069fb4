"""What a problem's plugin needs to repeat its paper's experiments."""
