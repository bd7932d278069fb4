"""The exact side: models, the audit, the solver and references."""
