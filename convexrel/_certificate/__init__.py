"""A proved bracket of the index, by branch and bound in outward-rounded arithmetic.

These words are used throughout the package. A *range* is an interval of numbers. A *box* is a range
for each coordinate. A *term* is a node in a graph of operations, and stands for a function of the
coordinates. A *form* is an affine function with a bound on its error. The *size* of the set is the
factor by which it is scaled. A box is *cleared* once it is proved to hold no failure. A function
*has no value* where it is undefined, as at a pole.

Arrays hold one box or point in each column. NaN always means "unknown", so no comparison with it
may discard a box or accept a point. Callers silence numpy's floating-point warnings.
"""
