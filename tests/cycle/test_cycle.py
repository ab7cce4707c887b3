import datetime
import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from pypdf import PdfReader

import validator
from validator import StudyError
from validator.base.files import digest
from validator.fixtures.simulate import model_scenarios

from support import command

STUDY = """
undertaking: Test Insurance
valuation_date: 2025-12-31
data: {s: ../data/losses.csv}
models:
  m: {kind: model_output, data: s, risks: [market, life], owner: 'Zoë Owner, Risk'}
narrative: {scope: 'SCOPE'}
"""
ROLES = ("validator", "Chief actuary", "chief-risk-officer")


def make_run(folder, formats="json"):
    for name in ("data", "study"):
        (folder / name).mkdir()
    model_scenarios(1000).to_csv(folder / "data" / "losses.csv", index=False)
    (folder / "scope.md").write_text("Everything.")
    (folder / "study" / "study.yaml").write_text(STUDY.replace("SCOPE", str(folder / "scope.md")))
    validator.run(folder / "study", folder / "out", formats=formats, jobs=1)
    return folder / "out"


@pytest.fixture
def out(tmp_path):
    return make_run(tmp_path)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_verify_names_the_changed_file_and_the_changed_number(out):
    assert validator.verify(out).agrees
    with (out.parent / "data" / "losses.csv").open("a") as file:
        file.write("999999,0,0\n")
    done = command("verify", out)
    assert done.returncode == 1
    assert "losses.csv has changed" in done.stderr
    assert "models.m.figures.scr: stored" in done.stderr


def test_results_forged_with_their_manifest_fail_the_rerun(out):
    stored = (out / "results.json").read_bytes()
    results = json.loads(stored)
    results["models"]["m"]["figures"]["scr"] *= 1 - 1e-5
    (out / "results.json").write_bytes(forged := json.dumps(results).encode())
    edit(out / "run-manifest.json", digest(stored), digest(forged))
    assert [d.partition(":")[0] for d in validator.verify(out).differences] == [
        "models.m.figures.scr"
    ]
    assert validator.verify(out, tolerance=1e-4).agrees


def test_a_report_is_a_draft_until_every_role_has_signed(tmp_path):
    out = make_run(tmp_path, "html")
    for number, role in enumerate(ROLES):
        assert 'class="draft"' in (out / "validation.html").read_text()
        validator.sign(out, role=role, name=f"Signer <{number}>")
    validator.render(out, out, formats="html")
    page = (out / "validation.html").read_text()
    assert 'class="draft"' not in page
    assert "Signer &lt;2&gt;" in page
    assert validator.verify(out).agrees
    with pytest.raises(StudyError, match="never overwritten"):
        validator.run(tmp_path / "study", out, formats="json")
    edit(out / "results.json", "Everything.", "Nothing.")
    with pytest.warns(UserWarning, match="draft"):
        validator.render(out, out, formats="html")
    assert 'class="draft"' in (out / "validation.html").read_text()


@pytest.mark.parametrize(
    ("name", "old"),
    [("scope.md", "Every"), ("out/results.json", "Every"), ("study/study.yaml", "Test")],
)
def test_any_change_voids_a_sign_off(out, name, old):
    validator.sign(out, role="validator", name="A")
    edit(out.parent / name, old, "Other")
    assert any("is void" in difference for difference in validator.verify(out).differences)
    with pytest.raises(StudyError, match="has changed"):
        validator.sign(out, role="chief_actuary", name="B")


def test_the_owner_cannot_validate(out):
    with pytest.raises(StudyError, match="owner cannot be its validator"):
        validator.sign(out, role="Validator", name="OWNER, zoe")
    validator.sign(out, role="model_owner", name="Second Person")
    with pytest.raises(StudyError, match="owner cannot be its validator"):
        validator.sign(out, role="validator", name="second person")
    with pytest.raises(StudyError, match="Did you mean 'validator'"):
        validator.sign(out, role="validater", name="A")


def key_pair(folder, name):
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    period = datetime.datetime(2020, 1, 1), datetime.datetime(2099, 1, 1)
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, *period)
    pem = serialization.Encoding.PEM
    locked = serialization.BestAvailableEncryption(b"secret")
    (folder / f"{name}.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, locked)
    )
    (folder / f"{name}.crt").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    return {
        "key": folder / f"{name}.key",
        "certificate": folder / f"{name}.crt",
        "passphrase": "secret",
    }


def test_digital_signatures_accumulate_and_none_is_lost(out, tmp_path):
    first, second = key_pair(tmp_path, "first"), key_pair(tmp_path, "second")
    with pytest.raises(StudyError, match="cannot be opened"):
        validator.sign(out, role="validator", name="A", **first | {"passphrase": "wrong"})
    validator.sign(out, role="validator", name="A", **first)
    validator.sign(out, role="chief_actuary", name="B", **second)
    validator.sign(out, role="validator", name="A", **first)
    found = validator.verify(out)
    signed = [note.partition(":")[0] for note in found.notes if "is intact" in note]
    assert (found.agrees, sorted(signed)) == (
        True,
        ["validation.pdf"] * 2 + ["validation.signed-1.pdf"],
    )
    pdf = (out / "validation.pdf").read_bytes()
    assert b"/ETSI.CAdES.detached" in pdf
    reader = PdfReader(io.BytesIO(pdf))
    assert reader.attachments["results.json"] == [(out / "results.json").read_bytes()]
    assert b'pdfaid:part="3"' in reader.root_object["/Metadata"].get_data()
    (out / "validation.pdf").write_bytes(pdf.replace(b"%PDF-1.7", b"%PDF-1.6"))
    assert any("is broken" in difference for difference in validator.verify(out).differences)


def test_an_archive_with_data_verifies_anywhere(tmp_path):
    (home := tmp_path / "home").mkdir()
    validator.sign(out := make_run(home), role="validator", name="A")
    bare = validator.pack(out, tmp_path / "bare.zip")
    full = validator.pack(out, tmp_path / "full.zip", with_data=True)
    assert validator.verify(bare, study=home / "study").agrees
    shutil.rmtree(home)
    names = zipfile.ZipFile(bare).namelist()
    assert {"results.json", "sign-offs.json", "rules/policy.yaml"} <= set(names)
    assert not any("losses" in name for name in names)
    assert "holds no data" in validator.verify(bare).differences[0]
    assert validator.verify(full).agrees
    shutil.unpack_archive(full, tmp_path / "unpacked")
    assert validator.verify(tmp_path / "unpacked").agrees
    assert validator.compare(bare, full).classification == "none"
    edit(tmp_path / "unpacked" / "study" / "study" / "study.yaml", "../data", "../../../data")
    assert "outside the archive" in validator.verify(tmp_path / "unpacked").differences[-1]


@pytest.mark.parametrize(
    "name", ["../escaped", "/escaped", "a/../../escaped", "C:escaped", "..\\escaped", "link"]
)
def test_no_member_of_an_archive_escapes(tmp_path, name):
    member = zipfile.ZipInfo(name)
    member.external_attr = (0o120777 if name == "link" else 0o644) << 16
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(member, "..")
    with pytest.raises(StudyError, match="outside"):
        validator.verify(tmp_path / "a.zip")


def test_a_stored_and_signed_run_of_format_1_still_opens(tmp_path, monkeypatch):
    monkeypatch.setattr("validator.pipeline.conclude.VERSION", "a later one")
    shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "kept")
    out = tmp_path / "kept" / "report"
    stored = json.loads((out / "results.json").read_bytes())
    assert validator.load_results(out).model_dump(mode="json", exclude_unset=True) == stored
    validator.render(out, out, formats="html,xlsx")
    assert "Validation team" in (out / "validation.html").read_text(encoding="utf-8")
    assert validator.verify(out).differences == []
