"""Every file reader, with samples of what it reads."""

from pathlib import Path

from banditproof.model import InputError, load_policy
from banditproof.model.files.instances import load_either
from banditproof.model.lp.formats.certificates import load_certificate
from banditproof.model.lp.formats.loading import load_lp, parse_lp
from banditproof.model.lp.formats.matching import to_answer
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.verify.checking.symbolic import invariant_file
from banditproof.verify.witnesses.claim_file import ClaimWitness
from banditproof.verify.witnesses.files import read_witness
from banditproof.verify.witnesses.transformation_file import from_document

_TESTS = Path(__file__).parents[1]
_SOLVED = parse_lp("max 3 x + 2 y\nst top: x + 3 y <= 4\nbounds x <= 3\nend", cplex=True).program
_READERS = {
    "model/files/stored/[im]*": load_either,
    "model/files/stored/policy-*": load_policy,
    "model/lp/formats/stored/*": load_certificate,
    "verify/stored/invariant-*": invariant_file.load,
    "verify/stored/claim-*": lambda path: ClaimWitness.read(read_witness(path)),
    "verify/stored/transformation-*": lambda path: from_document(read_witness(path)),
    "fuzzing/samples/*.[lm]p*": lambda path: load_lp(path, relax=True),
    "fuzzing/samples/*.sol": lambda path: to_answer(read_solution(path), _SOLVED),
}
SAMPLES = {path: read for files, read in _READERS.items() for path in sorted(_TESTS.glob(files))}


def refusal(sample, data, folder):
    """Why the sample's reader refuses these bytes, or None. Any other exception is a fault."""
    (path := Path(folder) / sample.name).write_bytes(data)
    try:
        SAMPLES[sample](path)
    except InputError as error:
        return str(error)
    return None
