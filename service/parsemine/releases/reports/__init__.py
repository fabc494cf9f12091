"""A comparison and the gate's verdict, as Markdown, JUnit XML and notes on a change request's lines."""
