from playwright.sync_api import expect

from tests.world import PASSWORD


def sign_in(page, login, password=PASSWORD):
    page.goto("/")
    page.get_by_label("Login or email").fill(login)
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Your courses")).to_be_visible()
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def task(page, name):
    return page.locator(f'[data-task="{name}"]')


def upload(page, name, content):
    """Fills the open sheet from one file, and waits until it has been read."""
    wait_until_saved(page)
    page.locator("#files").set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
    expect(page.locator("[data-upload-summary]")).to_contain_text(name)


def answer_box(page, name):
    return page.locator(f"#answer-{name}")


def reading(page, name):
    return page.locator(f"#reading-{name}")


def wait_until_saved(page):
    expect(page.locator('[data-part="saved"]')).to_have_text("Saved")


def paste(field, text):
    """As the browser does it, without the machine's clipboard."""
    field.focus()
    dispatch = """(field, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      if (!field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}))) return;
      field.setRangeText(text, field.selectionStart, field.selectionEnd, "end");
      field.dispatchEvent(new InputEvent("input", {inputType: "insertFromPaste", bubbles: true}));
    }"""
    field.evaluate(dispatch, text)


def hand_in_sheet(page):
    """Moves to the button, reads what it costs, and presses it."""
    wait_until_saved(page)
    page.locator("#hand-in-button").focus()
    expect(page.locator(".hand-in-cost.outdated")).to_have_count(0)
    press(page, "Hand in")
