"""The pages. They read through the same functions as the API, and write through the API itself."""
