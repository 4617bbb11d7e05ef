"""Drawn instances of all goals and rules, each solved, verified, and held against brute force."""
