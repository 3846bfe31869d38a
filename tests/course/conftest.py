from types import SimpleNamespace

import pytest

from qtlib.course import reason
from qtlib.course.authoring import exercises
from qtlib.course.grading.grade import grade
from qtlib.course.grading.isolation import sandbox
from qtlib.course.grading.isolation.autograde import autograde
from qtlib.course.grading.isolation.launcher import Launcher
from tests.course import tiny


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    """The tiny course with its exercise released. Tests must leave it as it is."""
    root = tiny.make_course(tmp_path_factory.mktemp("course"))
    exercises.build(root, tiny.NAME)
    return root


@pytest.fixture(scope="session")
def work(course):
    """Make a student's notebook: the released exercise with these answers typed in."""

    def fill(**answers):
        notebook = tiny.load(course / "exercises" / tiny.NAME / f"{tiny.NAME}.ipynb")
        for name, answer in answers.items():
            tiny.cell(notebook, name).source = answer
        return notebook

    return fill


@pytest.fixture(scope="session")
def launchers():
    made = {}
    yield made
    for launcher in made.values():
        launcher.close()


@pytest.fixture
def in_this_process(launchers, monkeypatch):
    """Do without worker processes, whose start would take most of a test's time. List who ran."""
    ran = []

    class InThisProcess:
        def __init__(self, conditions, jobs):
            self.conditions = conditions

        def autograde(self, students, assignment, config):
            for student in students:
                ran.append(student)
                if self.conditions not in launchers:
                    launchers[self.conditions] = Launcher(self.conditions)
                try:
                    autograde(student, assignment, config, launchers[self.conditions])
                except Exception as error:
                    yield student, reason(error)
                else:
                    yield student, None

        def close(self):
            pass

    monkeypatch.setattr("qtlib.course.grading.grade.Workers", InThisProcess)
    return ran


@pytest.fixture
def quick_grade(in_this_process):
    """`grade`, in this process."""

    def run(root, name, inbox, out, limits=None, **options):
        said, start = [], len(in_this_process)
        results = grade(root, name, inbox, out, jobs=1, limits=limits, say=said.append, **options)
        by_name = {result.student: result for result in results}
        return SimpleNamespace(results=by_name, ran=in_this_process[start:], said="\n".join(said))

    return run


@pytest.fixture(scope="session")
def require_sandbox():
    try:
        sandbox.find([])
    except sandbox.Unavailable as why:
        pytest.skip(f"there is no sandbox here: {why}")
