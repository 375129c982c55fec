"""A fortnight as an integer programme, as an expert would hand it to a general solver.

It is a relaxation, so its cost flatters the solver, and its solution may be impossible to load:

- A kiln's cars of one type pool their weight limits and their compartments.
- A deck is only an area with a clear height. Pieces need not fit side by side on it.
- A firing that states no hours ends as it starts.
- Fractions of a good piece from first firings and from refires add up.
- Ware that arrives glazed gives back the bodies that were glazed in its place.
- Nothing is made for stock, and there are no spares.

Colours, hours, volume, yields, arrivals, moulds, shops, batches, repairs, bought parts and orders that ship
together are exact. It shares nothing with the product's own relaxation, and is for plants without assembled
stock.
"""
