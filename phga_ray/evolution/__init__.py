"""The co-evolution of Pop₁ and Pop₂. It hands out tasks, takes back offspring, and does no I/O."""
