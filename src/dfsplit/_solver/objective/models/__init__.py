"""The quick models, which stand in for the user's. They are listed in quick_models.py."""
