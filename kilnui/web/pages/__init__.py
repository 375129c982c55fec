"""The pages. Each works without scripts; static/site.js adds dropping files and live progress."""

from kilnui.web.pages import jobs

ROUTERS = (jobs.router,)
