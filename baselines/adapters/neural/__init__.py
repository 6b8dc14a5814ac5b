"""Any PyTorch network as a streaming detector. docs/neural.md explains it.

:mod:`.detector` keeps the rows, the scales and the threshold, and needs no PyTorch to be imported.
:mod:`.model` runs the network, and :mod:`.training` trains it with Lightning.
"""
