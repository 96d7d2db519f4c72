"""MibS aux files, tagged and indexed."""
