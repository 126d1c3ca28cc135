"""The validated study, its scale, teeth and sites; reading files; simulating."""
