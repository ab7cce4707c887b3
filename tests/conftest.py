import pytest
from hypothesis import settings

import validator
from validator.base.files import shipped

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def example():
    return validator.run(shipped("fixtures", "example", "study.yaml"), jobs=1)
