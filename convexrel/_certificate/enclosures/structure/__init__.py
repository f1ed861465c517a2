"""A linear truss as terms of the proof (after Muhanna & Mullen 2001; Neumaier & Pownuk 2007).

Intervals in the stiffness matrix overestimate hopelessly, so the equations are written in the bars'
forces, where each uncertain flexibility occurs once. Here a batch of boxes is the first axis.
"""
