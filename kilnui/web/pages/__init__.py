"""The pages. Each works without scripts; static/site.js adds dropping files and live progress.

A page is a module here, a template that extends `layout.html`, and its phrases in `locales/`.
"""

from kilnui.web.pages import history, home, jobs, new, reading, recording, reference, replan, whatif

ROUTERS = (
    home.router,
    new.router,
    reading.router,
    jobs.router,
    replan.router,
    recording.router,
    history.router,
    whatif.router,
    reference.router,
)
