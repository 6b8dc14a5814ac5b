"""Studies over collections: TSB-AD-U, the UCR archive, operations data and users' own."""
