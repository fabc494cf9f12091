"""The Flask app: the API, the pages, sharing, access and rate limits."""
