"""The schemes that plan ahead, and the load profile on which they do."""
