"""Life, strength and repair-time samples, with limits that keep their confidence."""
