import shutil

import pytest

from samples import FILES


@pytest.fixture(autouse=True)
def _among_the_samples(folder):
    shutil.copytree(FILES, folder, dirs_exist_ok=True)
