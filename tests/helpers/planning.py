"""The planner's page, as a person uses it."""

from contextlib import contextmanager

from playwright.sync_api import expect

SCREENS = {
    "laptop": {"viewport": {"width": 1366, "height": 768}},
    "tablet": {"viewport": {"width": 820, "height": 1180}, "has_touch": True},
}
expect.set_options(timeout=60_000)


@contextmanager
def planner(browser, url, screen="laptop"):
    """It may ask no other server, and no script may fail."""
    with browser.new_context(**SCREENS[screen]) as context:
        page, mishaps = context.new_page(), []
        context.on("request", lambda each: each.url.startswith(url) or mishaps.append(each.url))
        context.on("weberror", lambda event: mishaps.append(event.error.stack))
        page.on("console", lambda event: "status of 4" in event.text or mishaps.append(event.text))
        page.goto(url)
        yield Planner(page)
        assert mishaps == []


class Planner:
    def __init__(self, page):
        self.page = page

    def settled(self):
        expect(self.page.locator("body.busy, .searching")).to_have_count(0)

    def press(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name, exact=True).first.click()
        self.settled()

    def open(self, *paths):
        self.page.set_input_files("#file", paths)
        self.page.wait_for_selector("nav button")
        self.settled()

    def example(self, name="Monaco"):
        self.page.click(f".card:has-text('{name}')")
        self.press("Plan routes")

    @property
    def totals(self):
        pairs = (each.split("\n") for each in self.page.locator(".totals div").all_inner_texts())
        return dict(pairs)

    @property
    def routes(self):
        """The ids of each vehicle's stops, and under None of those that are left out."""
        script = """all => all.map(own => [own.dataset.vehicle,
            [...own.querySelectorAll(".row")].map(row => row.dataset.key.replace(/^\\d+ /, ""))])"""
        pairs = self.page.eval_on_selector_all(".group", script)
        own = {name: [stop for stop in stops if stop != "Depot"] for name, stops in pairs}
        return {name: stops for name, stops in own.items() if stops}

    def row(self, stop):
        return self.page.locator(f".groups .row[data-key='1 {stop}']")

    def stay(self, stop):
        return self.page.locator(f".stay[data-key='1 {stop}']")

    def drag(self, handle, target, x, y):
        """With a finger, if the screen is for that."""
        if self.page.evaluate("navigator.maxTouchPoints"):
            handle.scroll_into_view_if_needed()
            own, other = handle.bounding_box(), target.bounding_box()
            start = {"x": own["x"] + own["width"] / 2, "y": own["y"] + own["height"] / 2}
            end = {"x": other["x"] + x, "y": other["y"] + y}
            device = self.page.context.new_cdp_session(self.page)
            for kind, points in (("Start", [start]), ("Move", [end]), ("End", [])):
                event = {"type": f"touch{kind}", "touchPoints": points}
                device.send("Input.dispatchTouchEvent", event)
        else:
            handle.drag_to(target, target_position={"x": x, "y": y})
        self.settled()

    def look(self, name):
        """Nothing sticks out. The picture stays in the test's folder."""
        self.page.screenshot(path=f"{name}.png")
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
