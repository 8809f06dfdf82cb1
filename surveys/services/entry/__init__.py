"""Storing days, lifts and catches, from a form, a device or the API."""
