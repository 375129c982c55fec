"""The HTTP API. A route's docstring is its entry in the OpenAPI document."""

from kilnui.web.api import books, jobs, schedules, whatif

ROUTERS = (schedules.router, jobs.router, books.router, whatif.router)
