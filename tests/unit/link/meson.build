unit_tests += {'link': {'sources': files('link.c')}}
