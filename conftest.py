"""Have nbval compare the text of outputs, which is all that stored notebooks keep."""

RICH_FORMS = (
    "text/html",
    "text/markdown",
    "text/latex",
    "image/svg+xml",
    "application/vnd.jupyter.widget-view+json",
)


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += RICH_FORMS
