"""The inventory table, its columns and its pollutants, and the matcher that rules reach it by."""
