import pytest

from genomes import Family
from program import Store


@pytest.fixture
def store(tmp_path):
    """One that does not exist yet."""
    return Store(tmp_path / "store")


@pytest.fixture(scope="session")
def family(tmp_path_factory):
    return Family(tmp_path_factory.mktemp("family"))


@pytest.fixture(scope="session")
def filled(tmp_path_factory, family):
    """The whole family, for reading only."""
    filled = Store(tmp_path_factory.mktemp("filled") / "store")
    filled.run("add-ref", family.reference)
    filled.run("put", *family.samples)
    return filled


@pytest.fixture
def cohort(tmp_path, filled):
    """The whole family, to do anything with."""
    return filled.copy(tmp_path / "cohort")


@pytest.fixture
def with_reference(store, family):
    store.run("add-ref", family.reference)
    return store
