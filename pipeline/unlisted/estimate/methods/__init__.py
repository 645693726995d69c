"""One module for each closed-form estimator."""
