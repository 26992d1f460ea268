"""Internal consistency."""
