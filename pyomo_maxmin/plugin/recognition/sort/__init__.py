"""The second step: which rows are a player's and which a resource's, and what they say."""
