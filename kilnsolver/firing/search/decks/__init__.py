"""The default memetic algorithm in a kiln with decks, whose cars may have compartments too."""
