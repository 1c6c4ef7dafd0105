unit_tests += {'compositor': {'sources': files('compositor.c'), 'suite': 'pixels'}}
