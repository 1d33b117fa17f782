"""A witness as a pytest test that stands alone."""

import os
import re
from pathlib import Path
from pprint import pformat

from banditproof.verify.witnesses.transformation_file import Witness, to_document

_TEMPLATE = '''"""A counterexample from banditproof. This passes once it no longer refutes."""

from banditproof.verify import replay

SOURCE = {source!r}  # from the folder that pytest runs in
WITNESS = {document}


def test_{name}_survives_its_counterexample():
    result = replay(WITNESS, SOURCE)
    assert result.verdict == "tested", str(result)
'''


def as_test(witness: Witness, file: Path, name: str) -> str:
    """Whatever came from the witness goes in as a literal."""
    source = f"{Path(os.path.relpath(file)).as_posix()}::{name}"
    document = pformat(to_document(Witness(name, [], witness.case)), width=88, sort_dicts=False)
    words = re.sub(r"[^A-Za-z0-9]+", "_", name)
    return _TEMPLATE.format(
        source=source, document=document.replace("\n", "\n" + " " * 10), name=words
    )
