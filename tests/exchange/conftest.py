import pytest

from surveys.exchange.catch_file.read import BadFile, read_catch_file


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="catch.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def read(write):
    return lambda content, **options: read_catch_file(write(content), **options)


@pytest.fixture
def survey(read):
    def only_survey(content, **options):
        [data] = read(content, **options).surveys
        return data

    return only_survey


@pytest.fixture
def refusal(read):
    def refuse(content, **options):
        with pytest.raises(BadFile) as caught:
            read(content, **options)
        return caught.value

    return refuse
