"""A user's own site: one bus with any number of parts."""
