"""What computes: the Celery app, and a package for each wing of the service that has jobs."""
