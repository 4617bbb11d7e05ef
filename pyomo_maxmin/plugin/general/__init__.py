"""Models that do not fit: their program, their core, and what the general route makes of them."""
