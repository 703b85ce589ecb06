"""What errors and warnings share: `warning` has the class, and `wording` the common phrases.

It imports nothing else from dfsplit.
"""
