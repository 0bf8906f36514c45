import re
from pathlib import Path

import ptsp_sql

ROOT = Path(__file__).parents[2]


def test_each_papers_file_has_a_query_that_fits_the_schema(db):
    page = (ROOT / "docs/papers.md").read_text("utf-8")
    queries = re.findall(r"^```sql\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    names = {re.search(r"experiment = '(.*?)'", query)[1] for query in queries}
    assert names | {"first"} == {file.stem for file in ROOT.glob("examples/experiments/*.toml")}
    for query in queries:
        assert ptsp_sql.query(query).width > 2
