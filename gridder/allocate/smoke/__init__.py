"""Placed by SMOKE's files, with its precedence and its arithmetic."""
