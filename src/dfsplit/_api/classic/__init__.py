"""The published methods that have a function of their own. Imports only the shared stages."""
