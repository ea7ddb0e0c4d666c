"""How good the models are: cross-validation, scores, predictive checks and simulation studies."""
