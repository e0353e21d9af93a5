import pytest

from holterui.model.patient import Patient

ONE_NAME = """
Ada Quill = QUILL, ADA = quill^ada = Quill_Ada = Mrs Ada Quill = A. Quill = Quill = Ada M. Quill = AdaQuill
Jürgen Müller = Juergen Mueller = MULLER JURGEN = Jürgen Müller
José García-López = Jose Garcia Lopez = GARCIA, JOSE
Seán O'Brien = Sean OBrien = O Brien, Sean = Sean O’Brien
Łukasz Großmann = Lukasz Grossmann = Lukasz Grosman
Søren Kierkegaard = Soren Kierkegaard = Soeren Kierkegaard
Mary Ann van der Berg = Vanderberg, Maryann
John Smith = Jon Smyth
Catherine Meyer = Katherine Maier
Иван Петров = ПЕТРОВ ИВАН = Ivan Petrov
张伟 = 张 伟 = Zhang Wei = Wei Zhang
"""
TWO_NAMES = """
Ada Quill, Bob Reed; Ada Quill, Ada Reed; Ada Quill, B. Quill; John Smith, Jane Smith; John Smith, Joan Smith
Maria Rossi, Mario Rossi; Anna Berg, Hanna Berg; Jan Novak, Jana Novak; Paul Martin, Paula Martin
John A Smith, John B Smith; John Smith Jr, John Smith Sr; Xu Li, Xue Li; Wei Chan, Wei Khan; 张伟, 章伟
Patient 1, Patient 2; Иван Петров, Иван Сидоров; Lee Lee, Lee Kim
"""


@pytest.mark.parametrize("line", ONE_NAME.strip().splitlines())
def test_another_spelling_order_or_case_is_the_same_name(line):
    usual, *others = (Patient(name) for name in line.split(" = "))
    assert [other.name for other in others if usual.differences(other) or other.differences(usual)] == []


def test_another_name_is_another_patient():
    pairs = [pair.split(", ") for line in TWO_NAMES.strip().splitlines() for pair in line.split("; ")]
    assert [pair for pair in pairs if not Patient(pair[0]).is_someone_else(Patient(pair[1]))] == []


@pytest.mark.parametrize(
    ("one", "other", "is_someone_else"),
    [
        (Patient(id="ZX-4471"), Patient(id="zx 4471"), False),
        (Patient(id="004471"), Patient(id="4471"), False),
        (Patient(id="Ada Quill 4471"), Patient(id="4471"), False),
        (Patient(id="4471"), Patient(id="4417"), True),
        (Patient(id="12 4471"), Patient(id="4471"), True),
        (Patient("Ada Quill", "4471"), Patient("Ada Quill", "4472"), True),
        (Patient("Ada Quill", "4471"), Patient("Bob Quill", "4471"), True),
        (Patient("Mohammed Ali", "4471"), Patient("Muhammad Ali", "4471"), False),
        (Patient("Ada Quill", born="1950-01-02"), Patient("Ada Quill", born="1980-01-02"), True),
        (Patient("A Quill", sex="F"), Patient("A Quill", sex="M"), True),
        (Patient(id="4471", born="1950-01-02"), Patient(id="4471", born="1900-01-01"), False),
        (Patient("Ada Quill", "4471"), Patient("Anonymous", "0000"), False),
        (Patient("Ada Quill"), Patient(id="4471"), False),
    ],
)
def test_an_id_a_date_of_birth_and_a_sex_are_compared_too(one, other, is_someone_else):
    assert one.is_someone_else(other) == other.is_someone_else(one) == is_someone_else


def test_a_placeholder_gives_way_to_a_name():
    assert Patient("Unknown Patient", "0", sex="F").completed_by(Patient("Ada Quill")) == Patient(
        "Ada Quill", "0", sex="F"
    )
