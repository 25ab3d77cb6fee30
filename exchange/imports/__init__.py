"""Imports of CSV and XLSX files: read, previewed, and then saved whole or not at all."""
