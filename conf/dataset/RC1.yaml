# @package _global_
# Solomon's RC1: random and clustered customers, short routes.
# Section 3.1, "for all data sets except C1 and C2". Each offspring is made by the operator, then
# by one chain drawn from the mix.
defaults:
  - override /algorithm: paper

dataset: RC1

pop1:
  overlap: 1  # n_1
  operator: LNSB_M
  mix:
    EE_M: 0.5
    IEE_M: 0.5
pop2:
  overlap: 17  # n_2
  operator: LNSB_M
  mix:
    RS_M+EE_M+IEE_M: 0.333333
    RS_M+EE_M: 0.333333
    RS_M+IEE_M: 0.333333
