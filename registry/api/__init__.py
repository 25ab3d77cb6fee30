"""The register's calls."""

from registry.api import certificates

__all__ = ["certificates"]
