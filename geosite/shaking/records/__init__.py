"""Strong-motion records: their formats, and what is measured on them."""
