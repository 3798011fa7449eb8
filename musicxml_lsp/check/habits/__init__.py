"""Groups the findings that have one cause, where a score shows it in most places that it could."""
