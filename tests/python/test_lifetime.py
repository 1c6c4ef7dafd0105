# SPDX-License-Identifier: MIT
"""Closing in any order, threads, Ctrl-C, fork(), and a daemon that restarts."""

import gc
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import paneld
from support import BLACK, GREEN, PATIENCE, RED, DaemonTest, main, next_event, solid, wait_until


class Closing(DaemonTest):
    def test_what_has_been_closed_raises_and_its_pixels_stay_safe(self):
        for close in (lambda surface: surface.close()), (lambda surface: surface.connection.close()):
            connection = self.connect()
            surface, inhibitor = connection.surface(frame_events=True), connection.inhibit()
            old_pixels = surface.pixels
            surface.resize((4, 4))
            pixels = surface.pixels
            surface.commit()
            surface.wait_presented(PATIENCE)
            close(surface)
            old_pixels[-1] = pixels[-1] = 1
            for call in (surface.commit, surface.wait_frame, surface.raise_to_top, lambda: surface.pixels,
                         lambda: surface.show(solid(RED, (4, 4)))):
                self.assertRaisesRegex(paneld.ClosedError, "has been closed", call)
            self.assertEqual(list(connection.events(0)), [])
            for thing in (surface, inhibitor, inhibitor, connection) * 2:
                thing.close()
            wait_until(lambda: not self.observer.list_surfaces() and not self.observer.status()["inhibitors"])

    def test_connections_leave_no_thread_or_descriptor_even_if_they_are_forgotten(self):
        def resources():
            gc.collect()
            return len(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task"))

        before = resources()
        with paneld.connect() as connection:
            connection.surface().show(solid(RED))
            connection.fileno()
        paneld.connect().surface(frame_events=True).show(solid(RED))
        self.assertRaises(paneld.Error, paneld.connect, self.folder / "absent")
        del connection
        wait_until(lambda: all(now <= then for now, then in zip(resources(), before)))
        self.assert_glass({(0, 0): BLACK})

    def test_a_surface_that_the_daemon_has_closed_and_the_program_has_dropped_is_freed(self):
        def descriptors():
            return len(os.listdir("/proc/self/fd"))

        gc.disable()
        self.addCleanup(gc.enable)
        self.connection.surface(name="x", retained=True).show(solid(RED))
        before = descriptors()
        for _ in range(20):
            self.connection.surface(name="x", retained=True, frame_events=True).show(solid(GREEN))
            self.connection.surface(timeout=0.001).show(solid(RED))
            self.connection.surface()
        wait_until(lambda: descriptors() <= before)
        self.assert_glass({(0, 0): GREEN})

        # The events have waited unread, and still say what became of each surface.
        closings = [(event.surface.name, event.reason, event.surface.closed)
                    for event in self.connection.events(0) if isinstance(event, paneld.ClosedEvent)]
        self.assertCountEqual(closings, [("x", "replaced", True), (None, "expired", True)] * 20)

    def test_an_expired_surface_that_the_program_has_kept_shows_again_and_then_needs_no_reference(self):
        surface = self.connection.surface(timeout=0.001)
        surface.show(solid(RED))
        self.assertIs(next_event(self.connection, paneld.ClosedEvent).surface, surface)
        surface.set(timeout=0)
        surface.show(solid(GREEN))
        del surface
        gc.collect()
        self.connection.settle()
        self.assertEqual(self.glass().pixel(0, 0), GREEN)

    def test_threads_may_use_and_close_everything_in_any_order(self):
        surfaces = [self.connection.surface((4, 4), frame_events=True) for _ in range(3)]

        def meddle(seed):
            generator, done = random.Random(seed), 0
            for _ in range(150):
                index = generator.randrange(len(surfaces))
                surface, side = surfaces[index], generator.choice([4, 40])
                try:
                    generator.choice([
                        lambda: surface.show(solid(RED, surface.size), wait=False),
                        lambda: surface.resize((side, side)),
                        lambda: surface.pixels.__setitem__(-1, 1),
                        lambda: surface.wait_frame(0.001),
                        lambda: surface.commit(),
                        lambda: (surface.close(), surfaces.__setitem__(index, self.connection.surface())),
                        lambda: self.connection.inhibit().close(),
                        lambda: list(self.connection.events(0)),
                    ])()
                    done += 1
                except (paneld.ClosedError, paneld.InvalidArgumentError, paneld.TimedOutError):
                    pass
            return done

        with ThreadPoolExecutor(6) as pool:
            reader = pool.submit(lambda: list(self.connection.events()))
            self.assertGreater(min(pool.map(meddle, range(4))), 0)
            late = [pool.submit(meddle, seed) for seed in range(4, 8)]
            self.connection.close()
            for each in reader, *late:
                each.result(PATIENCE)
        wait_until(lambda: not self.observer.list_surfaces())

    def test_a_forked_child_neither_uses_nor_closes_its_parent_s_connection(self):
        output = self.run_python("""
            import os, sys, warnings, paneld
            warnings.simplefilter("ignore", DeprecationWarning)
            with paneld.connect() as connection, connection.surface(name="parent") as surface:
                surface.commit()
                if os.fork() == 0:
                    try:
                        surface.commit()
                    except paneld.ClosedError as error:
                        sys.exit(print(error))
                os.wait()
                print(connection.list_surfaces()[0]["name"])""")
        self.assertRegex(output, r"fork.*\nparent\n")

    def test_a_forked_child_does_not_keep_what_its_parent_had(self):
        # The C library's fork() stands for a program that does not call paneld_disown().
        for fork, end in ("os", "os.kill(os.getpid(), 9)"), ("ctypes.PyDLL(None)", "connection.close()"):
            program = self.start_python("-Wignore", "-c", f"""if True:
                import ctypes, os, paneld
                connection = paneld.connect()
                connection.surface().commit()
                connection.inhibit()
                if {fork}.fork() == 0:
                    ctypes.PyDLL(None).getchar()
                    os._exit(0)
                {end}""")
            program.wait(PATIENCE)
            wait_until(lambda: not self.observer.list_surfaces() and not self.observer.status()["inhibitors"])
            self.assertEqual(program.communicate(timeout=PATIENCE), ("", ""))


class Interrupts(DaemonTest):
    def test_ctrl_c_ends_a_program_in_any_blocking_call_even_if_the_daemon_hangs(self):
        calls = ["list(connection.events())", "surface.wait_frame()", "surface.wait_presented()",
                 "while True: surface.show(bytes(48 * 32 * 3))", "connection.status()",
                 "surface.commit()", "paneld.connect(timeout=None)",
                 "import asyncio; asyncio.run(surface.wait_frame_async())"]
        programs = [self.start_python("-c", f"""if True:
            import signal, paneld
            signal.signal(signal.SIGINT, signal.default_int_handler)
            with paneld.connect(timeout=None) as connection:
                with connection.surface(name="{number}", retained=True) as surface:
                    surface.commit()
                    surface.wait_presented()
                    connection.status()
                    input("ready\\n")
                    surface.commit()
                    print("calling", flush=True)
                    {call}""") for number, call in enumerate(calls)]
        for program in programs:
            self.assertEqual(program.stdout.readline(), "ready\n")
        self.daemon.send_signal(signal.SIGSTOP)
        wait_until(lambda: state_of(self.daemon) == "T")
        for program in programs:
            print(file=program.stdin, flush=True)
        for program in programs:
            self.assertEqual(program.stdout.readline(), "calling\n")
            wait_until(lambda: all(time.sleep(0.01) or state_of(program) == "S" for _ in range(3)))
            program.send_signal(signal.SIGINT)
        for program, call in zip(programs, calls):
            errors = program.communicate(timeout=PATIENCE)[1]
            self.assertEqual((program.returncode, errors.splitlines()[-1]),
                             (-signal.SIGINT, "KeyboardInterrupt"), call)

    def test_an_interrupted_connection_goes_on_and_a_handler_may_use_it(self):
        def interrupt(*_):
            self.connection.set_brightness(60)
            raise InterruptedError

        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, interrupt))
        with self.assertRaises(InterruptedError):
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            next(self.connection.events())
        self.assertEqual(self.connection.status()["brightness"], 60)


def state_of(process):
    return Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[0]


class Restarts(DaemonTest):
    def test_a_surface_returns_while_its_program_makes_no_call(self):
        surface = self.connection.surface(accepts_buttons=True)
        surface.show(solid(RED))
        self.connection.inhibit()
        self.observer.inject_button("a", "pressed")
        next_event(self.connection, paneld.ButtonEvent)
        self.stop_daemon()
        self.assertTrue(next_event(self.connection, paneld.ButtonEvent).canceled)
        self.assertIn("paneld", next_event(self.connection, paneld.DisconnectedEvent).reason)
        self.assertFalse(self.connection.connected)
        surface.show(solid(GREEN))

        self.start_daemon()
        self.assert_glass({(0, 0): GREEN})
        self.assertEqual(self.observer.status()["inhibitors"], 1)
        next_event(self.connection, paneld.ReconnectedEvent)
        self.assertTrue(self.connection.connected)

    def test_a_surface_whose_display_has_gone_is_told_why(self):
        self.connection.surface().show(solid(RED))
        self.stop_daemon()
        (self.folder / "paneld.conf").write_text(self.configuration.replace("main", "other"))
        self.start_daemon()
        refusal = next_event(self.connection, paneld.FeedbackEvent)
        self.assertEqual(refusal.outcome, "refused")
        self.assertIn("main", refusal.reason)

    def test_without_reconnection_calls_fail_until_it_is_turned_on(self):
        connection = self.connect(reconnect=False)
        connection.surface().show(solid(RED))
        self.stop_daemon()
        next_event(connection, paneld.DisconnectedEvent)
        self.assertRaisesRegex(paneld.DisconnectedError, "lost", next, connection.events())
        self.assertRaises(paneld.DisconnectedError, connection.status)

        worker = Path(f"/proc/self/task/{connection._worker._thread.native_id}/schedstat")
        wait_until(lambda: worker.read_text() == (time.sleep(0.05) or worker.read_text()))

        self.start_daemon()
        connection.set_reconnect(True)
        self.assert_glass({(0, 0): RED})


main()
