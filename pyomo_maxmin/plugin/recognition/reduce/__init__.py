"""The first step: a model as plain rows over the variables that assign resources."""
