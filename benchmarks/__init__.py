"""Speed, memory and quality, beside the peers in the same run."""
