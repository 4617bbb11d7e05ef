"""The `ConfigurationLP` block: its arguments, its rows and its relaxation."""
