"""A plant in the clean form, and the template to start from."""
