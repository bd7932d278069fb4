"""Sedighizadeh et al. (2020): demand response, a parking lot and scenarios."""
