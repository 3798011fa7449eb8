"""What the page and the right measures of a score have to show, for the witnesses."""
