"""A run's pictures: the report and the Gantt chart."""
