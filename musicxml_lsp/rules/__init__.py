"""The rules, in folders by subject. `registry` lists them, and `base` says what a rule can do."""
