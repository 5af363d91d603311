# @package _global_
# All 56 of Solomon's instances, each with the constants of its own set.
defaults:
  - override /algorithm: paper

dataset: solomon
