"""The Celery application, the pipeline and its Redis store."""
