"""The paper's fix-point: its variables, its matrix, the iteration in SQL, and the names of its results."""
