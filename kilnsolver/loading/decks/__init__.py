"""Choosing pieces for open decks, and placing them. `packing.pack` is the way in.

    packing      the call: offers in, positions out (`arrays`)
    repacking    which decks to pack next, and whether to keep the result
    cutting      takes the far end off a deck's layout, so that it can be grown again
    beam         grows one layout over a `skyline`, from that deck's `candidates`
    holes        puts pieces where a skyline no longer reaches
    layouts      layouts that recur
    spreading    shares out the spare room at the end

They work on a `supply` of pieces, the `prices` of room, and the `load` so far.
"""
