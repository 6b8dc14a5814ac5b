"""``salad label``: ask a person for the few labels from which ATAD learns most."""
