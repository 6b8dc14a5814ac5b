"""Series and where they come from: the catalogue, generators and users' files."""
