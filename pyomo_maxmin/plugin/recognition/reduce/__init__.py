"""From a model's rows to plain rows over the variables that assign.

1. `linear` reads each expression as a row, with a stand-in for each extreme and square.
2. `bounds` turns rows with one variable into bounds, and drops the variables that must be 0.
3. `auxiliaries` guesses which variables only stand for a total, an extreme or a deviation.
4. `elimination` removes those, and keeps the steps that give them their values back.
5. `aim` reads what the objective pushes from the rows of the few that are left.

`reduction` runs the steps. Each keeps exactly the allocations that the model allows, with the same
objective, or else refuses. So a wrong guess can cost a refusal, and never a wrong answer.
"""
