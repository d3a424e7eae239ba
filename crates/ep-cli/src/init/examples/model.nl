g3 1 1 0	# the point of a disc that is nearest to (3, 4)
 2 1 1 0 0	# variables, constraints, objectives, ranges, equalities
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints
 2 2 2	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 0 0 0	# binary and integer variables
 2 2	# linear terms in constraints, objectives
 0 0	# longest names
 0 0 0 0 0	# named expressions
C0	# v0^2 + v1^2
o0
o5
v0
n2
o5
v1
n2
O0 0	# minimise (v0 - 3)^2 + (v1 - 4)^2
o0
o5
o0
v0
n-3
n2
o5
o0
v1
n-4
n2
r	# the constraint is at most 1
1 1
b	# both variables lie between -2 and 2
0 -2 2
0 -2 2
k1
1
J0 2
0 0
1 0
G0 2
0 0
1 0
