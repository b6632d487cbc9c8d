import pytest

from vnaformats.generate.manual import build, markdown, website


@pytest.fixture(scope="session")
def pages():
    return build.all_pages()


@pytest.fixture(scope="session")
def markdown_files(pages):
    return markdown.render(pages)


@pytest.fixture(scope="session")
def site(pages):
    return website.render(pages)
