executable('soak', 'crowd.c', 'soak.c', dependencies: harness)
