unit_tests += {'examination': {'sources': files('examination.c')}}
