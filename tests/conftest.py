import matplotlib.pyplot as plt
import pytest

from qtlib import check

plt.switch_backend("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def pytest_addoption(parser):
    parser.addoption("--seeds", type=int, default=2, help="other seeds for the lectures' claims")


@pytest.fixture(autouse=True)
def forget_keys():
    """Each notebook has a kernel to itself, but the tests share one."""
    yield
    check.KEYS.clear()


# These start kernels, browsers or builds, or draw. Elsewhere a slow test is marked by itself.
SLOW = (
    "browser/*",
    "course/authoring/*",
    "course/grading/test_grade.py",
    "course/grading/test_manual.py",
    "course/grading/test_regrade.py",
    "course/grading/test_validate.py",
    "course/notebooks/test_kernel.py",
    "course/publishing/test_book.py",
    "course/publishing/test_edition.py",
    "course/publishing/test_frames.py",
    "course/publishing/test_maths.py",
    "tests/test_installed.py",
    "widgets/*",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(map(item.path.match, SLOW)):
            item.add_marker(pytest.mark.slow)
