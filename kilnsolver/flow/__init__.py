"""The plant's process as data, and the one inventory that adds it up.

    cast ──▶ wet ──▶ dry ──glaze──▶ glazed ──fire──▶ in the kiln ──▶ good ──▶ order
                                                          └──▶ in repair ──▶ repaired ──refire──▶ good

`Process(plant)` says what can be done, and `Inventory(process)` what there is once it has been done.
"""
