"""An admin's hands on the study builder."""

PAGE = {
    "type": "questions",
    "id": "about",
    "questions": [
        {"type": "number", "id": "age", "text": "Your age"},
        {"type": "single", "id": "smokes", "text": "Do you smoke?", "options": ["Yes", "No"]},
    ],
}


class Builder:
    def __init__(self, page, address=None):
        self.page = page
        self.address = address
        self.status = page.locator("#status")
        self.preview = page.frame_locator("#stage iframe:not(.loading)")
        if address:
            page.goto(address)
        self.settle()

    def settle(self):
        self.page.wait_for_selector('#builder[aria-busy="false"]')

    def wait_for_preview(self):
        self.page.wait_for_selector("#stage iframe.loading", state="detached")

    def row(self, words):
        return self.page.locator("#outline .row", has_text=words)

    def field(self, name):
        return self.page.locator(f'#settings [name="{name}"]:not([type="hidden"])')

    def select(self, words):
        self.row(words).first.click()
        self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
        self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()
