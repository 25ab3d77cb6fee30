"""The register's calls."""

from registry.api import certificates, holds, statements

__all__ = ["certificates", "holds", "statements"]
