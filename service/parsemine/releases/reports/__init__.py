"""A comparison, and the gate's verdict on it, as Markdown and as JUnit XML."""
