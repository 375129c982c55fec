"""Islands, epochs and migration. It knows nothing of kilns."""
