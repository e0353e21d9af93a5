"""Making sure that the files of a study are of one patient."""

from collections.abc import Mapping
from pathlib import Path

from holterui.model.errors import InputError
from holterui.model.patient import Patient

JOINED_ANYWAY = "Files of different patients were joined as one on request"


class OtherPatientError(InputError):
    def __init__(self, file: Path, given: Patient, holder: str, known: Patient) -> None:
        self.file, self.patients = file, ((holder, known), (file.name, given))
        super().__init__(
            f"{file}: is of another patient ({given.identity}) than {holder} ({known.identity}). "
            "If they are one, analyse them with --same-patient (in Python, same_patient=True)"
        )


def compare_patients(
    file: Path, given: Patient, known: Mapping[str, Patient], is_same_patient: bool
) -> tuple[str, ...]:
    """The warnings that joining `file` leaves. `known` has the patients so far, by where each is from.

    Raises OtherPatientError unless the user has said that it `is_same_patient`.
    """
    warnings = []
    for holder, patient in known.items():
        both = f"{file.name} gives {given.identity}, but {holder} gives {patient.identity}"
        if not patient.is_someone_else(given):
            warnings += [f"Check the patient's {detail}: {both}" for detail in patient.differences(given)]
        elif is_same_patient:
            warnings.append(f"{JOINED_ANYWAY}: {both}")
        else:
            raise OtherPatientError(file, given, holder, patient)
    return tuple(warnings)
