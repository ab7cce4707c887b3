import io
import re
import sys

import openpyxl
import pandas as pd
import pypdf
import pytest

import validator
from validator import StudyError
from validator.report.pdf import as_pdf
from validator.report.validation import validation_html
from validator.report.workbook import evidence_workbook

from support import LAPSE, run_lapse, serbia, write_study

HOSTILE = "<script>x</script>{{7*7}}$a_b$"


@pytest.fixture(scope="module")
def html(example):
    return validation_html(example)


@pytest.fixture(scope="module")
def pdf(example, html):
    return pypdf.PdfReader(io.BytesIO(as_pdf(html, example.valuation_date, b"{}")))


def words(page):
    return " ".join(page.extract_text().split())


def test_the_summary_is_one_page_and_the_findings_start_with_the_gravest(pdf):
    assert "Not fit for purpose" in words(pdf.pages[1])
    assert "Contents" in words(pdf.pages[2])
    assert "is the interval of the mean" in words(pdf.pages[3])
    assert "capital saving does not hold for falling lapses" in words(pdf.pages[3])


def test_the_pdf_is_a4_with_page_numbers_and_bookmarks(pdf):
    assert [round(size) for size in pdf.pages[0].mediabox[2:]] == [595, 842]
    assert f"Page 5 of {len(pdf.pages)}" in words(pdf.pages[4])
    chapters = {
        e.title: pdf.get_destination_page_number(e) + 1
        for e in pdf.outline
        if not isinstance(e, list)
    }
    page = chapters["A Coverage of the law"]
    assert re.search(rf"Coverage of the law[ .]*{page}\b", words(pdf.pages[2]))


def test_the_html_is_self_contained_and_its_links_lead_somewhere(html):
    addresses = re.findall(r'(?:href|src)="([^"]*)"', html) + re.findall(r"url\(([^)]*)\)", html)
    assert all(address.startswith(("#", "data:")) for address in addresses)
    ids = re.findall(r' id="([^"]*)"', html)
    assert {address[1:] for address in addresses if address[0] == "#"} <= set(ids)
    assert not re.search(r"\[(table|chart):|>nan<|\bNone\b[^ ]", html)


def test_the_same_results_give_the_same_bytes(tmp_path):
    results = run_lapse(serbia().drop(index=4))
    first, second = (validator.render(results, tmp_path / name) for name in "ab")
    assert [f.read_bytes() for f in first] == [f.read_bytes() for f in second]
    assert (
        "No figure of this model may be relied on"
        in (tmp_path / "a" / "validation.html").read_text()
    )


def test_users_text_stays_text(tmp_path):
    (tmp_path / "scope.md").write_text(f"# Ours\n**bold** {HOSTILE} ![x](logo.png) [y](file:///z)")
    study = write_study(
        tmp_path,
        serbia().rename(columns={"gdp_growth": HOSTILE}),
        {"predictors": {HOSTILE: 2}, "title": HOSTILE},
        undertaking={"name": HOSTILE},
        narrative={"scope": "scope.md"},
    )
    html = validation_html(validator.run(study))
    assert "<script>" not in html
    assert "<img" not in html
    assert 'href="file' not in html
    assert "<strong>bold</strong>" in html
    assert re.search(r"<text[^>]*>&lt;script&gt;x&lt;/script&gt;\{\{7\*7\}\}\$a_b\$</text>", html)
    assert html.count("Not provided") == 6


def test_a_company_sets_logo_colours_and_blocks(tmp_path):
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    (tmp_path / "ours.html").write_text(
        "{% block footer %}Internal, seed {{ results.seed }}{% endblock %}"
    )
    report = {"logo": "logo.svg", "template": "ours.html", "colours": {"primary": "#123456"}}
    validator.run(write_study(tmp_path, report=report), tmp_path / "out", formats="json")
    (tmp_path / "ours.html").unlink()
    html = validation_html(validator.load_results(tmp_path / "out"))
    assert all(
        part in html for part in ("Internal, seed 1", "stroke: #123456", "data:image/svg+xml")
    )


@pytest.mark.parametrize(
    ("template", "said"),
    [
        ("{% block foter %}{% endblock %}", "Did you mean 'footer'"),
        ("\n{% block footer %}", "line 2.*malformed"),
        ("{% block footer %}{{ results.__class__.__mro__ }}{% endblock %}", "unsafe"),
        ('{% block cover %}<img src="file:///no/such.png">{% endblock %}', "outside itself"),
    ],
)
def test_a_template_cannot_reach_outside(tmp_path, template, said):
    (tmp_path / "ours.html").write_text(template)
    with pytest.raises(StudyError, match=said):
        validator.run(
            write_study(tmp_path, models={}, report={"template": "ours.html"}), tmp_path / "out"
        )
    assert not (tmp_path / "out").exists()


def test_without_pango_html_is_written_with_the_remedy(tmp_path, monkeypatch):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    with pytest.warns(UserWarning, match="Install it with: .*pango"):
        files = validator.render(run_lapse(serbia().head(2)), tmp_path / "out", formats="pdf")
    assert [file.name for file in files] == ["validation.html", "results.json"]


def test_the_workbook_holds_every_table_and_no_formula(tmp_path):
    (tmp_path / "r.yaml").write_text("rules: {r: {column: note, allowed: [fine]}}")
    notes = ["=1+1", "<r>a</r>", "http://example.invalid", *["fine"] * 9]
    data = {"series": {"source": "series.csv", "rules": ["r.yaml"]}}
    results = validator.run(write_study(tmp_path, serbia().assign(note=notes), data=data))
    content = io.BytesIO(evidence_workbook(results))
    book = openpyxl.load_workbook(content)
    assert [(c.value, c.data_type) for c in book["series r"]["C"][3:]] == [
        (n, "s") for n in notes[:3]
    ]
    assert {f"lapse {name}" for name in results.models["lapse"].tables} <= set(book.sheetnames)
    figures = (
        pd.read_excel(content, "Figures", header=2, engine="calamine").set_index("Figure").Value
    )
    assert figures["forecast"] == pytest.approx(0.1375434)


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.assign(lapse_rate=0.1),
        lambda d: d.head(6),
        lambda d: d.head(3),
        lambda d: d.head(0),
    ],
)
def test_degenerate_data_still_gives_a_report(change):
    results = run_lapse(change(serbia()), predictors=LAPSE["predictors"])
    assert results.opinion.label in validation_html(results)
