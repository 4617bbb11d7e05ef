"""`python -m pyomo_maxmin` is the `pyomo-maxmin` command."""

from .cli import main

raise SystemExit(main())
