"""Bilateral deals, from proposal to acceptance."""
