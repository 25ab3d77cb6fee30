"""Futures in clearing: positions, margin and delivery.

Delivery and margin are part of the clearing run: see `clearing.operations.settlement.run_clearing`.
"""
