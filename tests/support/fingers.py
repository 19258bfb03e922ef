"""Real touch events, sent through Chromium's own input pipeline."""

import time

from tests.support.browser import catch_up


class Finger:
    def __init__(self, page):
        self.page, self.session = page, page.context.new_cdp_session(page)

    def _send(self, kind, *points, **more):
        touches = [{"x": x, "y": y} for x, y in points]
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches, **more})

    def _touch(self, x, y, at):
        self._send("touchStart", (x, y), timestamp=at)
        self._send("touchEnd", timestamp=at + 0.001)

    def tap(self, x, y, at=None):
        """`at` is the event's own time, which a busy machine would otherwise stretch."""
        self._touch(x, y, at or time.time())
        catch_up(self.page)

    def double_tap(self, x, y, gap):
        """The second tap lands a few pixels off, as a finger's does. It does not wait for the page."""
        first = time.time()
        self._touch(x, y, first)
        self.page.wait_for_timeout(max(1000 * (first + gap - time.time()), 0))
        self._touch(x + 4, y - 3, first + gap)

    def swipe(self, x, y, across, down, steps=3):
        """It comes to rest before it lifts, so that the page does not glide on."""
        start = time.time() - 1
        self._send("touchStart", (x, y), timestamp=start)
        for step in range(1, steps + 1):
            moved = (x + across * step / steps, y + down * step / steps)
            self._send("touchMove", moved, timestamp=start + 0.05 * step)
        self._send("touchEnd", timestamp=start + 0.9)
        catch_up(self.page)
