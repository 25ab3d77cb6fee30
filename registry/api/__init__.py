"""The register's API endpoints."""

from registry.api import certificates, holds, statements

__all__ = ["certificates", "holds", "statements"]
