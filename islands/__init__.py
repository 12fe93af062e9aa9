"""How it is searched: the Island protocol, the methods and migration."""
