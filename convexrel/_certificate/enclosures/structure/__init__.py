"""A truss or a frame as terms of the proof (after Muhanna & Mullen 2001; Neumaier & Pownuk 2007).

Intervals in the stiffness matrix would greatly overestimate the response, because each stiffness
occurs in many entries. So the equations are written in the forces of the members' deformation
modes, where each uncertain flexibility occurs once. A bar has one such mode, and a plane beam
three.

In this folder's matrices, the first axis runs over a batch of boxes.
"""
