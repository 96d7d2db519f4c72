"""Each format's meaning: its Transformer and its writer."""
