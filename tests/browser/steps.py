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
