"""Studies over collections: TSB-AD, the UCR archive, operations data, systems and users' own."""
