unit_tests += {'listener': {'sources': files('listener.c')}}
