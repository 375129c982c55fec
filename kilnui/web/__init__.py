"""The web page and the HTTP API. Both are thin: they parse a request, call the job client and show."""
