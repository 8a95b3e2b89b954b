"""What a given strategy earns: Markov chains, best response, guarantee and simulation.

Chapters 1 and 13 explain them. `bellman` is the local solver that two later folders share.
"""
