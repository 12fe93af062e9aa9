"""The tables that planners keep: tasks, resources, jobs and machines, as CSV or XLSX."""
