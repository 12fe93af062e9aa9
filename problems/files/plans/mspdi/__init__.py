"""MS Project's XML format, whose schema is called MSPDI."""
