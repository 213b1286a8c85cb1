"""Published ground-motion models."""
