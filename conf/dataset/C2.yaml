# @package _global_
# Solomon's C2: clustered customers, long routes.
# Section 3.1, "for data sets C1 and C2". Each offspring is made by the operator, then by one chain
# drawn from the mix.
defaults:
  - override /algorithm: paper

dataset: C2

pop1:
  overlap: 15  # n_1
  operator: IB_X
  mix:
    RC_M: 1.0
    EE_M: 0  # Hydra merges this mix into that of algorithm/paper.yaml.
    IEE_M: 0
pop2:
  overlap: 3  # n_2
  operator: IB_X
  mix:
    RC_M: 1.0
    RS_M+EE_M+IEE_M: 0
    RS_M+EE_M: 0
    RS_M+IEE_M: 0
ib_x:
  routes: 1  # k
