"""The HTTP API. A route's docstring is its entry in the OpenAPI document."""

from kilnui.web.api import jobs, schedules

ROUTERS = (schedules.router, jobs.router)
