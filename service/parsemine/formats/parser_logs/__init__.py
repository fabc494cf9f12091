"""What parsers print: a reader for each tool."""
