"""Upper bounds: prices that prove the configuration LP infeasible above a level.

`levels` chooses the levels to try. Prices are proposed by `shortage` (counting), `plain_lp`,
`ascent` (first-order steps) and `columns` (column generation), from the quickest to the strongest.
None of these has to be right: a proposal becomes a bound only if the exact comparison in `certify`
accepts it.
"""
