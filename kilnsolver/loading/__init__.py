"""What a kiln can take, and where each piece stands: compartments, decks, colours and hours."""
