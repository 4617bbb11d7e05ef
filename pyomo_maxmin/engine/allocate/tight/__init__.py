"""The search for tight rules, on tables in which the effect of an exchange is looked up."""
