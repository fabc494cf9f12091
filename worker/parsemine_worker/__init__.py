"""What computes: the Celery app, then one package a method."""
