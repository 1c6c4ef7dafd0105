benchmark('compositor', executable('bench-compositor', 'compositor.c', dependencies: daemon_parts))
