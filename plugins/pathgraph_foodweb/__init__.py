"""Food webs."""
