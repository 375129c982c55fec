"""The memetic and genetic algorithms of Palomares et al. (2020), as published."""
