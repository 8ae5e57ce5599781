"""One module a learner. Each imports scikit-learn only inside its functions."""
