"""A job as steps over saved values, and the runner on threads. Plans and schedules are its two kinds.

    prepare -> evolve -> migrate -> reduce -> the end
       ^          ^_________|          |
       |_______________________________|  a job of plans goes on to its next firing

`state` says where a job stands, `steps` takes it further, and `kinds` holds what differs between plans and
schedules. A runner only keeps the values and calls the steps: `threads` here, and `tasks.engine` on Celery.
"""
