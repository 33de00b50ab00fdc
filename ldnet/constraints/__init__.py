"""What binds every method: the floor and its guard, the power cap and the temporal filter."""
