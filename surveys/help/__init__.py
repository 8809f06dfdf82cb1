"""The manual in docs/, as the site shows it under /help/."""
