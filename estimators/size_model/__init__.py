"""One model of the chance of capture for all of a species' sizes and occasions.

It takes arrays, and is not among the public methods.
docs/biologists/statistics/size-model.md explains it.
"""
