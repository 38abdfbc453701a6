"""Will the gear run? Mesh, load capacity and stress. Imported only for a design that asks for them."""
