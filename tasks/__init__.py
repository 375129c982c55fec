"""Jobs on Celery: the client that submits them, the engine that runs them, their store, and the nights."""
