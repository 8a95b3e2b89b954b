"""Games, the payoff plane, every kind of strategy, and solutions. It solves nothing. Chapter 1."""
