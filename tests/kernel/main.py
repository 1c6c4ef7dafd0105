# SPDX-License-Identifier: MIT
"""Runs in the guest: all the tests, or those whose names hold one of the words in $TESTS."""
import os
import sys
import unittest

import test_drivers
import test_packages
import test_service
import test_setup

loader = unittest.TestLoader()
loader.testNamePatterns = [f"*{word}*" for word in os.environ["TESTS"].split()] or None
# The service goes first, while it is as the boot left it. The tests of the packages remove the daemon.
modules = test_service, test_drivers, test_setup, test_packages
suite = unittest.TestSuite(map(loader.loadTestsFromModule, modules))
result = unittest.TextTestRunner(sys.stdout, verbosity=2).run(suite)
failed = len(result.failures) + len(result.errors) + len(result.skipped)
print(f"kernel: {max(result.testsRun - failed, 0)} passed, {failed} failed")
