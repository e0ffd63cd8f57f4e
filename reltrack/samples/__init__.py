"""Life, strength, stress and repair-time samples."""
