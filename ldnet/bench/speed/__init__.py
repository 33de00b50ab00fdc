"""`ldnet speed`: each fast path beside its baseline, and cost against the size of the panel."""
