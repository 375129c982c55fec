"""Islands, epochs, migration and random numbers. It knows nothing of kilns."""
